package resolvers

import (
	"context"
	"strings"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/paging"
)

func (r query) Commitment(ctx context.Context, key string) (*model.Commitment, error) {
	return r.load.Commitment(ctx, key)
}

func (r query) Commitments(ctx context.Context, accountNumber string, kind *model.CommitmentType, first *int, after *string, last *int, before *string) (*model.CommitmentConnection, error) {
	var only model.CommitmentType
	if kind != nil {
		only = *kind
	}
	if err := checkAccount(accountNumber); err != nil {
		return nil, err
	}
	if err := recognized("type", only); err != nil {
		return nil, err
	}
	return connect(ctx, window(first, after, last, before), func() (paging.List[*model.Commitment], error) {
		return r.load.Commitments(ctx, accountNumber, only)
	})
}

// checkAccount keeps a blank filter from reaching Zuora, which might take it for none.
func checkAccount(number string) error {
	if strings.TrimSpace(number) == "" || len(number) > 255 {
		return model.Errorf(model.BadUserInput, "accountNumber must have 1 to 255 characters, and not be blank")
	}
	return nil
}

func (r commitment) ChildCommitments(ctx context.Context, c *model.Commitment) ([]*model.Commitment, error) {
	if c.ChildNumbers == nil {
		return nil, nil
	}
	return each(ctx, c.ChildNumbers, r.load.Commitment), nil
}

func (r commitment) Schedules(ctx context.Context, c *model.Commitment, first *int, after *string, last *int, before *string) (*model.CommitmentScheduleConnection, error) {
	return paging.Window(ctx, r.load.Schedules(c), window(first, after, last, before))
}

func (r commitment) Balance(ctx context.Context, c *model.Commitment, first *int, after *string, last *int, before *string) (*model.CommitmentBalanceConnection, error) {
	return paging.Window(ctx, r.load.Balances(c), window(first, after, last, before))
}

func (r commitment) BalanceOn(ctx context.Context, c *model.Commitment, date *model.Date) (*model.CommitmentBalance, error) {
	if date == nil {
		date = new(model.DateOf(time.Now()))
	}
	return paging.Find(ctx, r.load.Balances(c), func(b *model.CommitmentBalance) bool {
		return b.Days().Closed() && b.Days().Overlaps(model.NewDateRange(date, date))
	})
}
