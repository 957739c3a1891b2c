package resolvers

import (
	"context"

	"billinggraph/graph/generated"
	"billinggraph/graph/model"
	"billinggraph/internal/paging"
)

func (r query) CommitmentPeriods(
	ctx context.Context, accountNumber string, startDate, endDate model.Date, first *int, after *string,
	last *int, before *string,
) (*model.CommitmentPeriodConnection, error) {
	if err := checkAccount(accountNumber); err != nil {
		return nil, err
	}
	days, err := dateRange(&startDate, &endDate)
	if err != nil {
		return nil, err
	}
	args := pagingArgs(first, after, last, before)
	return connect(ctx, args, func() (paging.List[*model.CommitmentPeriod], error) {
		return r.load.AccountPeriods(ctx, accountNumber, days, args)
	})
}

func (r commitment) Periods(
	ctx context.Context, c *model.Commitment, startDate, endDate *model.Date, first *int, after *string,
	last *int, before *string,
) (*model.CommitmentPeriodConnection, error) {
	days, err := dateRange(startDate, endDate)
	if err != nil {
		return nil, err
	}
	return connect(ctx, pagingArgs(first, after, last, before), func() (paging.List[*model.CommitmentPeriod], error) {
		return r.load.CommitmentPeriods(ctx, c, days)
	})
}

func (r commitment) CurrentPeriod(ctx context.Context, c *model.Commitment) (*model.CommitmentPeriod, error) {
	periods, err := r.load.CommitmentPeriods(ctx, c, model.DateRange{})
	if err != nil {
		return nil, err
	}
	today := model.Today(r.zuoraTimeZone)
	return paging.Find(ctx, periods, func(p *model.CommitmentPeriod) bool { return p.Holds(today) && !p.Canceled() })
}

func dateRange(start, end *model.Date) (model.DateRange, error) {
	days := model.NewDateRange(start, end)
	if days.Closed() && days.Start > days.End {
		return days, model.Errorf(model.BadUserInput, "startDate (%s) must not be after endDate (%s)", days.Start, days.End)
	}
	return days, nil
}

type commitmentPeriod root

func (r root) CommitmentPeriod() generated.CommitmentPeriodResolver { return commitmentPeriod(r) }

func (r commitmentPeriod) Balance(ctx context.Context, p *model.CommitmentPeriod) (*model.CommitmentBalance, error) {
	return rowByID(ctx, r.load.Balances(p.Commitment), p.VendorID)
}
