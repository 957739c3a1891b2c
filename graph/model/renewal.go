package model

import "slices"

// HasStatus reports whether the subscription has one of these statuses.
func (s *Subscription) HasStatus(statuses ...SubscriptionStatus) bool {
	return s.Status != nil && slices.Contains(statuses, *s.Status)
}

// Running reports whether the subscription has begun and not ended, and has a period that ends.
func (s *Subscription) Running() bool {
	return s.CurrentPeriodEndAt != nil &&
		s.HasStatus(SubscriptionStatusTrialing, SubscriptionStatusActive, SubscriptionStatusPastDue, SubscriptionStatusUnpaid)
}

// SetToCancel reports whether the subscription will stop when its current period ends.
func (s *Subscription) SetToCancel() bool { return isTrue(s.CancelAtPeriodEnd) }

// Paused reports whether the subscription has stopped, and has a date on which it starts again.
func (s *Subscription) Paused() bool {
	return s.HasStatus(SubscriptionStatusCanceled) && s.RestoreAt != nil
}

// Overdue reports whether a payment has failed and is still owed.
func (s *Subscription) Overdue() bool {
	return s.HasStatus(SubscriptionStatusPastDue, SubscriptionStatusUnpaid)
}

// NextCharge returns nil if the subscription owes nothing and will not renew.
func (s *Subscription) NextCharge() *NextCharge {
	if s.Overdue() {
		return &NextCharge{Subscription: s}
	}
	paidOff := isTrue(s.Finite) && s.RemainingPeriodCount != nil && *s.RemainingPeriodCount <= 0 && !isTrue(s.RestartOnCompleted)
	if !s.Running() || s.SetToCancel() || paidOff {
		return nil
	}
	return &NextCharge{At: s.CurrentPeriodEndAt, Subscription: s}
}

func isTrue(flag *bool) bool { return flag != nil && *flag }

// NextCharge is a subscription's next renewal, or its failed payment if it is Overdue. Its amounts may
// take a vendor call, so resolvers read them.
type NextCharge struct {
	// At is when it renews. It is nil for a failed payment, whose period has the time of the retry.
	At           *DateTime
	Subscription *Subscription
}

// Owner returns the subscription's customer.
func (n *NextCharge) Owner() Owner { return n.Subscription.Owner() }

// Eligibility is whether a caller may cancel or resume a subscription now.
type Eligibility struct {
	Refusal     *Refusal // nil if they may
	AllowedFrom *Date
}

// Allowed reports whether nothing refuses the change.
func (e *Eligibility) Allowed() bool { return e.Refusal == nil }

// SubscriptionPayload is the result of a mutation.
type SubscriptionPayload struct {
	Subscription *Subscription
	Refusal      *Refusal // nil if the subscription is now as asked
}

// Owner returns the subscription's customer.
func (p *SubscriptionPayload) Owner() Owner { return p.Subscription.Owner() }
