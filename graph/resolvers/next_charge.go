package resolvers

import (
	"cmp"
	"context"

	"billinggraph/graph/generated"
	"billinggraph/graph/model"
	"billinggraph/internal/paging"
)

type nextCharge root

func (r root) NextCharge() generated.NextChargeResolver { return nextCharge(r) }

func (r nextCharge) At(ctx context.Context, n *model.NextCharge) (*model.DateTime, error) {
	if !n.Subscription.Overdue() {
		return n.At, nil
	}
	period, err := r.failedPeriod(ctx, n.Subscription)
	if period == nil {
		return nil, err
	}
	return period.NextPaymentRetryAt, nil
}

func (r nextCharge) AmountDue(ctx context.Context, n *model.NextCharge) (*model.Money, error) {
	bill, err := r.bill(ctx, n)
	if n.Subscription.Overdue() {
		return bill.RemainingAmountDue, err
	}
	return bill.AmountDue, err
}

func (r nextCharge) DiscountAmount(ctx context.Context, n *model.NextCharge) (*model.Money, error) {
	bill, err := r.bill(ctx, n)
	return bill.DiscountAmount, err
}

func (r nextCharge) TaxAmount(ctx context.Context, n *model.NextCharge) (*model.Money, error) {
	bill, err := r.bill(ctx, n)
	return bill.TaxAmount, err
}

// bill returns the checkout of the failed period, or else of the previewed one. With an error, it is empty.
func (r nextCharge) bill(ctx context.Context, n *model.NextCharge) (model.Checkout, error) {
	read := r.load.UpcomingPeriod
	if n.Subscription.Overdue() {
		read = r.failedPeriod
	}
	var checkout *model.Checkout
	period, err := read(ctx, n.Subscription)
	if period != nil {
		checkout, err = subscriptionPeriod(r).Checkout(ctx, period.Under(n.Subscription))
	}
	if checkout == nil {
		return model.Checkout{}, cmp.Or[error](err, model.Errorf(model.UpstreamInvalid, "SureCart sent the next charge without its amounts"))
	}
	return *checkout, nil
}

// failedPeriod returns the period that an overdue subscription owes for. That should be the current one,
// but SureCart does not say so. If the current one is paid, the newest that has failed takes its place.
func (r nextCharge) failedPeriod(ctx context.Context, s *model.Subscription) (*model.SubscriptionPeriod, error) {
	hasStatus := func(p *model.SubscriptionPeriod, status model.SubscriptionPeriodStatus) bool {
		return p.Status != nil && *p.Status == status
	}
	current, err := subscription(r).CurrentPeriod(ctx, s)
	if err != nil || current != nil && (current.NextPaymentRetryAt != nil || !hasStatus(current, model.SubscriptionPeriodStatusPaid)) {
		return current, err
	}
	periods, err := r.load.PeriodsOf(ctx, s)
	if err != nil {
		return nil, err
	}
	failed, err := paging.Find(ctx, periods, func(p *model.SubscriptionPeriod) bool {
		return hasStatus(p, model.SubscriptionPeriodStatusPaymentFailed)
	})
	if err != nil {
		return nil, err
	}
	return cmp.Or(failed, current), nil
}
