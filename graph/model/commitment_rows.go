package model

import "time"

// CommitmentRow is what the periods, schedules and balances of a commitment have in common.
// They are read and cached without their commitment; Under returns a copy that has it.
type CommitmentRow struct {
	VendorID     string
	Status       *CommitmentStatus
	VendorStatus *string
	StartDate    *Date
	EndDate      *Date
	Commitment   *Commitment
}

// Row returns the common part of a period, a schedule or a balance.
func (r *CommitmentRow) Row() *CommitmentRow { return r }

// Days returns the days that the row covers.
func (r *CommitmentRow) Days() DateRange { return NewDateRange(r.StartDate, r.EndDate) }

// Holds reports whether the row has both its dates, and day lies between them.
func (r *CommitmentRow) Holds(day Date) bool {
	return r.Days().Closed() && *r.StartDate <= day && day <= *r.EndDate
}

// Canceled reports whether the row is canceled, whether or not it has been evaluated since.
func (r *CommitmentRow) Canceled() bool { return r.Status.canceled() }

func (s *CommitmentStatus) canceled() bool {
	return s != nil && (*s == CommitmentStatusCanceled || *s == CommitmentStatusCanceledPendingEvaluation)
}

// closedOn reports whether nothing can be drawn any more. A cancellation with no date counts as in effect.
func (r *CommitmentRow) closedOn(today Date) bool {
	switch c := r.Commitment; {
	case r.Status != nil && (*r.Status == CommitmentStatusEvaluated || *r.Status == CommitmentStatusCanceled):
		return true
	case c != nil && c.CancellationEffectiveDate != nil:
		return *c.CancellationEffectiveDate < today
	default:
		return r.Canceled() || c != nil && c.Status.canceled()
	}
}

func (r *CommitmentRow) id(kind Kind) string {
	return GlobalID{Kind: kind, VendorID: r.VendorID, Parent: r.Commitment.VendorID}.String()
}

// CommitmentRef is how a row names its own commitment.
type CommitmentRef struct {
	CommitmentVendorID *string
	CommitmentNumber   *string
}

// Key returns the id or else the number that is named, and "" if neither is.
func (r CommitmentRef) Key() string {
	switch {
	case r.CommitmentVendorID != nil && *r.CommitmentVendorID != "":
		return *r.CommitmentVendorID
	case r.CommitmentNumber != nil:
		return *r.CommitmentNumber
	}
	return ""
}

// Names reports whether the row says that it belongs to c.
func (r CommitmentRef) Names(c *Commitment) bool {
	key := r.Key()
	return key != "" && (key == c.VendorID || c.Number != nil && key == *c.Number)
}

// NamesAnother reports whether the row says that it belongs to a commitment other than c.
func (r CommitmentRef) NamesAnother(c *Commitment) bool { return r.Key() != "" && !r.Names(c) }

// Ref returns the way in which a period or a schedule names its commitment.
func (r CommitmentRef) Ref() CommitmentRef { return r }

// owner returns c's owner only if the row itself names c: having asked for c's rows proves nothing.
func (r CommitmentRef) owner(c *Commitment) Owner {
	if !r.Names(c) {
		return Owner{}
	}
	return c.Owner()
}

// CommitmentPeriod is one stretch of a commitment's term.
type CommitmentPeriod struct {
	CommitmentRow
	CommitmentRef
	Type                *CommitmentType
	Version             *int
	Priority            *int
	IsProrated          *bool
	Amount              *Money
	BilledBalance       *Money
	BilledTotalSpending *Money
	TrueUpAmount        *Money
	ExpiredAmount       *Money
}

// ID returns the global id.
func (p *CommitmentPeriod) ID() string { return p.id(KindCommitmentPeriod) }

// Owner returns the account of the period's commitment.
func (p *CommitmentPeriod) Owner() Owner { return p.owner(p.Commitment) }

// Under returns a copy of the period that belongs to c.
func (p *CommitmentPeriod) Under(c *Commitment) *CommitmentPeriod {
	row := *p
	row.Commitment = c
	inCurrencyOf(c, &row.Amount, &row.BilledBalance, &row.BilledTotalSpending, &row.TrueUpAmount, &row.ExpiredAmount)
	return &row
}

// CommitmentSchedule is a part of a term in which all periods have one length and amount.
type CommitmentSchedule struct {
	CommitmentRow
	CommitmentRef
	Version              *int
	Amount               *Money
	TotalAmount          *Money
	AmountBase           *AmountBase
	PeriodType           *PeriodType
	SpecificPeriodLength *int
	Prepayment           *Prepayment
}

// Prepayment is how often a prepaid schedule is invoiced in advance.
type Prepayment struct {
	Frequency         *PrepaymentFrequency
	SpecificFrequency *int
	CustomFields      *JSON
}

// ID returns the global id.
func (s *CommitmentSchedule) ID() string { return s.id(KindCommitmentSchedule) }

// Owner returns the account of the schedule's commitment.
func (s *CommitmentSchedule) Owner() Owner { return s.owner(s.Commitment) }

// Under returns a copy of the schedule that belongs to c.
func (s *CommitmentSchedule) Under(c *Commitment) *CommitmentSchedule {
	row := *s
	row.Commitment = c
	inCurrencyOf(c, &row.Amount, &row.TotalAmount)
	return &row
}

// CommitmentBalance is the spend against a commitment in one period.
type CommitmentBalance struct {
	CommitmentRow
	CommittedAmount     *Money
	TotalSpend          *Money
	Balance             *Money
	BilledTotalSpending *Money
	TrueUpAmount        *Money
	ExpiredAmount       *Money
}

// ID returns the global id.
func (b *CommitmentBalance) ID() string { return b.id(KindCommitmentBalance) }

// Owner returns the account of the commitment in whose path the row was read: Zuora's balance rows
// name none themselves.
func (b *CommitmentBalance) Owner() Owner { return b.Commitment.Owner() }

// Ref returns no commitment, since a balance names none.
func (*CommitmentBalance) Ref() CommitmentRef { return CommitmentRef{} }

// Remaining is RemainingOn for a tenant in UTC.
func (b *CommitmentBalance) Remaining() *Money { return b.RemainingOn(Today(time.UTC)) }

// RemainingOn returns the part of the committed amount that is not spent, trued up or expired. It is zero
// once the period is evaluated or a cancellation has taken effect.
func (b *CommitmentBalance) RemainingOn(today Date) *Money {
	left := b.CommittedAmount.excessOver(b.TotalSpend)
	if b.closedOn(today) {
		return left.excessOver(left)
	}
	for _, settled := range []*Money{b.TrueUpAmount, b.ExpiredAmount} {
		if settled != nil {
			left = left.excessOver(settled)
		}
	}
	return left
}

// Overage returns how much has been spent beyond the committed amount.
func (b *CommitmentBalance) Overage() *Money { return b.TotalSpend.excessOver(b.CommittedAmount) }

// Under returns a copy of the balance that belongs to c.
func (b *CommitmentBalance) Under(c *Commitment) *CommitmentBalance {
	row := *b
	row.Commitment = c
	inCurrencyOf(c, &row.CommittedAmount, &row.TotalSpend, &row.Balance, &row.BilledTotalSpending, &row.TrueUpAmount, &row.ExpiredAmount)
	return &row
}

func inCurrencyOf(c *Commitment, amounts ...**Money) {
	for _, amount := range amounts {
		*amount = (*amount).In(c.CurrencyCode)
	}
}
