package model

import "github.com/shopspring/decimal"

// CommitmentTotals is the sums over a commitment's whole term. Each needs a list from Zuora, so resolvers
// work them out.
type CommitmentTotals struct{ Commitment *Commitment }

// Totals returns the commitment's totals.
func (c *Commitment) Totals() *CommitmentTotals { return &CommitmentTotals{c} }

// Owner returns the commitment's account.
func (t *CommitmentTotals) Owner() Owner { return t.Commitment.Owner() }

// Sum adds amounts in the commitment's currency. It returns nil if one is nil, since the sum is then unknown.
func (t *CommitmentTotals) Sum(amounts []*Money) (*Money, error) {
	total, sum := new(Money).In(t.Commitment.CurrencyCode), decimal.Zero
	for _, amount := range amounts {
		switch {
		case amount == nil:
			return nil, nil
		case amount.Currency != total.Currency:
			return nil, Errorf(UpstreamInvalid, "Zuora gave a period another currency than its commitment")
		}
		sum = sum.Add(decimal.RequireFromString(string(amount.Value)))
	}
	total.Value = Decimal(sum.String())
	return total, nil
}

// StartsAfter reports whether the commitment is known not to have begun on a day.
func (c *Commitment) StartsAfter(day Date) bool { return c.StartDate != nil && *c.StartDate > day }

// OpenFrom reports whether usage on or after a day could still draw on the period.
func (p *CommitmentPeriod) OpenFrom(day Date) bool {
	lastDay := p.Commitment.CancellationEffectiveDate
	ended := p.EndDate != nil && *p.EndDate < day
	startsTooLate := lastDay != nil && p.StartDate != nil && *p.StartDate > *lastDay
	return !ended && !startsTooLate && !p.Canceled() && !p.closedOn(day)
}
