package resolvers

import (
	"cmp"
	"context"

	"billinggraph/graph/model"
	"billinggraph/internal/renewal"
)

func (r mutation) SubscriptionCancel(ctx context.Context, id string) (*model.SubscriptionPayload, error) {
	return r.change(ctx, renewal.Cancel, id)
}

func (r mutation) SubscriptionResume(ctx context.Context, id string) (*model.SubscriptionPayload, error) {
	return r.change(ctx, renewal.Resume, id)
}

func (r mutation) change(ctx context.Context, action renewal.Action, id string) (*model.SubscriptionPayload, error) {
	uuid, ok := model.UUIDOf(model.KindSubscription, id)
	if !ok {
		return nil, nil
	}
	return r.renewals.Change(ctx, action, uuid)
}

func (r subscription) CanCancel(ctx context.Context, s *model.Subscription) (*model.Eligibility, error) {
	return r.renewals.Eligibility(ctx, renewal.Cancel, s)
}

func (r subscription) CanResume(ctx context.Context, s *model.Subscription) (*model.Eligibility, error) {
	return r.renewals.Eligibility(ctx, renewal.Resume, s)
}

func (r nextCharge) AmountDue(ctx context.Context, n *model.NextCharge) (*model.Money, error) {
	bill, err := r.bill(ctx, n)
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

// bill returns the checkout of the previewed period. With an error, it is empty.
func (r nextCharge) bill(ctx context.Context, n *model.NextCharge) (model.Checkout, error) {
	period, err := r.load.UpcomingPeriod(ctx, n.Subscription)
	if err != nil {
		return model.Checkout{}, err
	}
	checkout, err := follow(ctx, period.Checkout, r.load.Checkout)
	if checkout == nil {
		return model.Checkout{}, cmp.Or[error](err, model.Errorf(model.UpstreamInvalid, "SureCart sent a preview without its amounts"))
	}
	return *checkout, nil
}
