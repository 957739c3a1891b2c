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

// byUUID loads a SureCart record by a global id or a UUID. Anything else names no record.
func byUUID[T any](ctx context.Context, kind model.Kind, id string, load func(context.Context, string) (*T, error)) (*T, error) {
	uuid, ok := model.UUIDOf(kind, id)
	if !ok {
		return nil, nil
	}
	return load(ctx, uuid)
}
