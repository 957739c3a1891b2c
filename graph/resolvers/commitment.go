package resolvers

import (
	"context"
	"strings"

	"billinggraph/graph/generated"
	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/paging"
)

func (r query) Commitment(ctx context.Context, key string) (c *model.Commitment, err error) {
	if id, ok := model.ParseGlobalID(key); ok && id.Kind == model.KindCommitment && id.Parent == "" {
		c, err = r.commitmentWithLists(ctx, model.KindCommitment, id.VendorID)
	}
	if c == nil && err == nil { // the merchant chooses numbers, so one may look like a global id
		c, err = r.commitmentWithLists(ctx, model.KindCommitment, key)
	}
	if c != nil {
		r.load.PrefetchBelow(ctx, c)
	}
	return c, err
}

// commitmentWithLists loads a commitment, and with it the lists that the field will need for a record of
// this kind.
func (r query) commitmentWithLists(ctx context.Context, kind model.Kind, key string) (*model.Commitment, error) {
	if caller := access.CallerOf(ctx); caller.Staff || len(caller.Accounts) > 0 {
		r.load.PrefetchCommitment(ctx, kind, key)
	}
	return r.load.Commitment(ctx, key)
}

func (r query) Commitments(
	ctx context.Context, accountNumber string, kind *model.CommitmentType, first *int, after *string, last *int,
	before *string,
) (*model.CommitmentConnection, error) {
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
	commitments, err := connect(ctx, pagingArgs(first, after, last, before), func() (paging.List[*model.Commitment], error) {
		return r.load.Commitments(ctx, accountNumber, only)
	})
	if commitments != nil {
		r.load.PrefetchBelow(ctx, commitments.Nodes...)
	}
	return commitments, err
}

// checkAccount keeps a blank filter from reaching Zuora, which might take it for none.
func checkAccount(number string) error {
	if strings.TrimSpace(number) == "" || len(number) > 255 {
		return model.Errorf(model.BadUserInput, "accountNumber must have 1 to 255 characters, and not be blank")
	}
	return nil
}

type commitment root

func (r root) Commitment() generated.CommitmentResolver { return commitment(r) }

func (r commitment) ChildCommitments(ctx context.Context, c *model.Commitment) ([]*model.Commitment, error) {
	if c.ChildNumbers == nil {
		return nil, nil
	}
	return each(ctx, c.ChildNumbers, r.load.Commitment), nil
}

func (r commitment) Schedules(
	ctx context.Context, c *model.Commitment, first *int, after *string, last *int, before *string,
) (*model.CommitmentScheduleConnection, error) {
	return paging.Window(ctx, r.load.Schedules(c), pagingArgs(first, after, last, before))
}

func (r commitment) Balance(
	ctx context.Context, c *model.Commitment, first *int, after *string, last *int, before *string,
) (*model.CommitmentBalanceConnection, error) {
	return paging.Window(ctx, r.load.Balances(c), pagingArgs(first, after, last, before))
}

func (r commitment) BalanceOn(ctx context.Context, c *model.Commitment, date *model.Date) (*model.CommitmentBalance, error) {
	if date == nil {
		date = new(model.Today(r.zuoraTimeZone))
	}
	return paging.Find(ctx, r.load.Balances(c), func(b *model.CommitmentBalance) bool { return b.Holds(*date) })
}

type commitmentBalance root

func (r root) CommitmentBalance() generated.CommitmentBalanceResolver { return commitmentBalance(r) }

func (r commitmentBalance) Remaining(_ context.Context, b *model.CommitmentBalance) (*model.Money, error) {
	return b.RemainingOn(model.Today(r.zuoraTimeZone)), nil
}
