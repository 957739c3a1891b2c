package zuorasim

import "cmp"

// settle fills in an evaluated period's expired amount if the commitment is prepaid, and its true-up if not.
func (c *Commitment) settle(p Period) Period {
	if p.Status != Evaluated {
		return p
	}
	shortfall := max(0, p.Amount-p.BilledSpend)
	switch {
	case c.PrepaymentType == "FullyPrepaid":
		p.Expired = cmp.Or(p.Expired, &shortfall)
	case c.Type == "MaxCommitment": // spending less than a cap costs nothing
		p.TrueUp = cmp.Or(p.TrueUp, new(int64))
	default:
		p.TrueUp = cmp.Or(p.TrueUp, &shortfall)
	}
	return p
}

// billedBalance is a period's balance by Zuora's formula. It is never negative.
func (p Period) billedBalance() int64 { return max(0, p.balanceAfter(p.BilledSpend)) }

// previewBalance is the balance endpoint's figure, which counts unbilled spend too. Zuora does not say whether
// it can be negative. Here it can until the period is evaluated, so that a client meets both forms.
func (p Period) previewBalance() int64 { return p.balanceAfter(p.BilledSpend + p.UnbilledSpend) }

func (p Period) balanceAfter(spend int64) int64 {
	if p.Status == Evaluated {
		return 0
	}
	balance := p.Amount - spend
	for _, settled := range []*int64{p.TrueUp, p.Expired} {
		if settled != nil {
			balance -= *settled
		}
	}
	return balance
}
