package resolvers

import (
	"context"

	"billinggraph/graph/generated"
	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/paging"
	"billinggraph/upstream/surecart"
)

func (r query) SubscriptionPeriod(ctx context.Context, id string) (*model.SubscriptionPeriod, error) {
	return byUUID(ctx, model.KindSubscriptionPeriod, id, r.load.SubscriptionPeriod)
}

func (r query) SubscriptionPeriods(
	ctx context.Context, ids, subscriptionIDs []string, first *int, after *string, last *int, before *string,
) (*model.SubscriptionPeriodConnection, error) {
	caller := access.CallerOf(ctx)
	filter := surecart.PeriodFilter{
		IDs:             access.UUIDs(model.KindSubscriptionPeriod, ids),
		SubscriptionIDs: access.UUIDs(model.KindSubscription, subscriptionIDs),
	}
	return connect(ctx, pagingArgs(first, after, last, before), func() (paging.List[*model.SubscriptionPeriod], error) {
		if !caller.Staff && filter.IDs == nil {
			return r.ownPeriods(ctx, caller, filter.SubscriptionIDs)
		}
		list, err := r.load.SubscriptionPeriods(ctx, filter)
		if err != nil || caller.Staff {
			return list, err
		}
		// Other people's rows are removed before cursors are made, since positions would reveal them.
		list.Filter = func(p *model.SubscriptionPeriod) bool { return caller.Sees(p.Owner()) }
		own, err := paging.All(ctx, list)
		return paging.Of(list.Name, list.Order, own), err
	})
}

// ownPeriods goes through the caller's subscriptions, since SureCart cannot filter periods by customer.
func (r query) ownPeriods(
	ctx context.Context, caller *access.Caller, subscriptionIDs []string,
) (list paging.List[*model.SubscriptionPeriod], err error) {
	own, err := r.load.Subscriptions(ctx, surecart.SubscriptionFilter{IDs: subscriptionIDs, CustomerIDs: caller.Confine(nil)})
	if err != nil {
		return list, err
	}
	subscriptions, err := paging.All(ctx, own)
	if err != nil {
		return list, err
	}
	list, err = r.load.PeriodsOf(ctx, subscriptions...)
	// The list is named by what was asked for, so that cursors still work when a subscription is added.
	list.Name = "periods of " + own.Name
	return list, err
}

func (r subscription) Periods(
	ctx context.Context, s *model.Subscription, first *int, after *string, last *int, before *string,
) (*model.SubscriptionPeriodConnection, error) {
	return connect(ctx, pagingArgs(first, after, last, before), func() (paging.List[*model.SubscriptionPeriod], error) {
		return r.load.PeriodsOf(ctx, s)
	})
}

type subscriptionPeriod root

func (r root) SubscriptionPeriod() generated.SubscriptionPeriodResolver { return subscriptionPeriod(r) }

func (r subscriptionPeriod) AdHocAmount(ctx context.Context, p *model.SubscriptionPeriod) (*model.Money, error) {
	if p.AdHocUnits == nil {
		return nil, nil
	}
	s, err := r.Subscription(ctx, p)
	if err != nil {
		return nil, err
	}
	var currency *model.CurrencyCode
	if s != nil {
		currency = s.CurrencyCode
	}
	return surecart.Money(p.AdHocUnits, currency), nil
}
