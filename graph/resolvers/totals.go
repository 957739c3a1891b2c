package resolvers

import (
	"context"

	"billinggraph/graph/generated"
	"billinggraph/graph/model"
	"billinggraph/internal/paging"
)

// commitmentTotals reads the same pages as the commitment's connections, so the two share their calls.
type commitmentTotals root

func (r root) CommitmentTotals() generated.CommitmentTotalsResolver { return commitmentTotals(r) }

func (r commitmentTotals) TotalSpend(ctx context.Context, t *model.CommitmentTotals) (*model.Money, error) {
	return r.sumOfBalances(ctx, t, func(b *model.CommitmentBalance) *model.Money { return b.TotalSpend })
}

func (r commitmentTotals) Overage(ctx context.Context, t *model.CommitmentTotals) (*model.Money, error) {
	return r.sumOfBalances(ctx, t, (*model.CommitmentBalance).Overage)
}

func (r commitmentTotals) TrueUpAmount(ctx context.Context, t *model.CommitmentTotals) (*model.Money, error) {
	return r.sumOfPeriods(ctx, t, func(p *model.CommitmentPeriod) (*model.Money, bool, error) {
		return p.TrueUpAmount, p.TrueUpAmount != nil, nil
	})
}

func (r commitmentTotals) ExpiredAmount(ctx context.Context, t *model.CommitmentTotals) (*model.Money, error) {
	return r.sumOfPeriods(ctx, t, func(p *model.CommitmentPeriod) (*model.Money, bool, error) {
		return p.ExpiredAmount, p.ExpiredAmount != nil, nil
	})
}

func (r commitmentTotals) Remaining(ctx context.Context, t *model.CommitmentTotals) (*model.Money, error) {
	today := model.Today(r.zuoraTimeZone)
	return r.sumOfPeriods(ctx, t, func(p *model.CommitmentPeriod) (*model.Money, bool, error) {
		switch {
		case !p.OpenFrom(today):
			return nil, false, nil
		case p.StartDate != nil && *p.StartDate > today:
			return p.Amount, true, nil
		case !p.Holds(today): // it lacks a date, so it may or may not have ended
			return nil, true, nil
		}
		balance, err := commitmentPeriod(r).Balance(ctx, p)
		if balance == nil {
			return nil, true, err
		}
		return balance.RemainingOn(today), true, nil
	})
}

// sumOfPeriods adds each period's amount, if it counts. One that counts and is nil makes the sum unknown.
// True-ups and expired amounts are taken from periods, because Zuora may leave canceled ones out of the balances.
func (r commitmentTotals) sumOfPeriods(
	ctx context.Context, t *model.CommitmentTotals, amountOf func(*model.CommitmentPeriod) (amount *model.Money, counts bool, err error),
) (*model.Money, error) {
	list, err := r.load.CommitmentPeriods(ctx, t.Commitment, model.DateRange{})
	if err != nil {
		return nil, err
	}
	periods, err := paging.All(ctx, list)
	if len(periods) == 0 { // every commitment has periods, so without any nothing is known
		return nil, err
	}
	var amounts []*model.Money
	for _, p := range periods {
		amount, counts, err := amountOf(p)
		if err != nil {
			return nil, err
		}
		if counts {
			amounts = append(amounts, amount)
		}
	}
	return t.Sum(amounts)
}

// sumOfBalances adds an amount of every balance. A commitment that has not begun has none.
func (r commitmentTotals) sumOfBalances(
	ctx context.Context, t *model.CommitmentTotals, amountOf func(*model.CommitmentBalance) *model.Money,
) (*model.Money, error) {
	if t.Commitment.StartsAfter(model.Today(r.zuoraTimeZone)) {
		return t.Sum(nil)
	}
	list := r.load.Balances(t.Commitment)
	// Only a window tells an empty list, whose sum is zero, from a list that Zuora cannot find.
	if window, err := paging.Window(ctx, list, paging.Args{First: new(0)}); window == nil {
		return nil, err
	}
	balances, err := paging.All(ctx, list)
	if err != nil {
		return nil, err
	}
	amounts := make([]*model.Money, len(balances))
	for i, b := range balances {
		amounts[i] = amountOf(b)
	}
	return t.Sum(amounts)
}
