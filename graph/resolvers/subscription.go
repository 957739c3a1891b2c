package resolvers

import (
	"context"

	"billinggraph/graph/generated"
	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/paging"
	"billinggraph/upstream/surecart"
)

func (r query) Subscription(ctx context.Context, id string) (*model.Subscription, error) {
	return byUUID(ctx, model.KindSubscription, id, func(ctx context.Context, uuid string) (*model.Subscription, error) {
		r.renewals.Prefetch(ctx)
		r.load.PrefetchPeriods(ctx, uuid)
		return r.load.Subscription(ctx, uuid)
	})
}

func (r query) Subscriptions(
	ctx context.Context, ids, customerIDs []string, status []model.SubscriptionStatus, liveMode *bool,
	first *int, after *string, last *int, before *string,
) (*model.SubscriptionConnection, error) {
	if err := recognized("status", status...); err != nil {
		return nil, err
	}
	return connect(ctx, pagingArgs(first, after, last, before), func() (paging.List[*model.Subscription], error) {
		r.renewals.Prefetch(ctx)
		return r.load.Subscriptions(ctx, surecart.SubscriptionFilter{
			IDs:         access.UUIDs(model.KindSubscription, ids),
			CustomerIDs: access.CallerOf(ctx).Confine(access.UUIDs(model.KindCustomer, customerIDs)),
			Status:      status,
			LiveMode:    liveMode,
		})
	})
}

type subscription root

func (r root) Subscription() generated.SubscriptionResolver { return subscription(r) }

func (r subscription) Customer(ctx context.Context, s *model.Subscription) (*model.Customer, error) {
	return follow(ctx, s.Customer, r.load.Customer)
}

func (r subscription) CurrentPeriod(ctx context.Context, s *model.Subscription) (*model.SubscriptionPeriod, error) {
	period, err := follow(ctx, s.CurrentPeriod, r.load.SubscriptionPeriod)
	if period == nil {
		return nil, err
	}
	return period.Under(s), nil
}

func (r subscription) PaymentMethod(ctx context.Context, s *model.Subscription) (*model.PaymentMethod, error) {
	return follow(ctx, s.PaymentMethod, r.load.PaymentMethod)
}

func (r subscription) ManualPayment(ctx context.Context, s *model.Subscription) (*model.ManualPayment, error) {
	method, err := follow(ctx, s.ManualPayment, r.load.ManualPayment)
	if method == nil && err == nil && s.ManualPayment.ID != "" { // the merchant has removed it, but the customer must still pay
		return &model.ManualPayment{}, nil
	}
	return method, err
}

type pendingChange root

func (r root) PendingChange() generated.PendingChangeResolver { return pendingChange(r) }

func (r pendingChange) Price(ctx context.Context, change *model.PendingChange) (*model.Price, error) {
	price, err := follow(ctx, change.Price, r.load.Price)
	if price == nil && err == nil && change.Price.ID != "" { // null would say that the price stays as it is
		return nil, model.Errorf(model.UpstreamInvalid, "SureCart does not list the price that the subscription moves to")
	}
	return price, err
}

type price root

func (r root) Price() generated.PriceResolver { return price(r) }

func (r price) Product(ctx context.Context, p *model.Price) (*model.Product, error) {
	return follow(ctx, p.Product, r.load.Product)
}
