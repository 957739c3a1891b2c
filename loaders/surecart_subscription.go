package loaders

import (
	"context"
	"slices"
	"strconv"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/paging"
	"billinggraph/upstream"
	"billinggraph/upstream/surecart"
)

func newSubscriptions(s *sureCartLoaders) *resource[model.Subscription] {
	r := &resource[model.Subscription]{
		order: paging.Order[*model.Subscription]{
			ID:  func(row *model.Subscription) string { return row.VendorID },
			Key: func(row *model.Subscription) int64 { return sortKey(row.CreatedAt) },
		},
		parentOf:       func(row *model.Subscription) string { return row.Customer.ID },
		subscriptionOf: func(row *model.Subscription) string { return row.VendorID },
		read: func(ctx context.Context, options upstream.Options, k listKey) (*model.Page[*model.Subscription], error) {
			page, err := s.client.With(options).Subscriptions(ctx, subscriptionFilter(k), k.expand, k.page)
			if err == nil {
				for _, row := range page.Rows {
					s.customerOf.Set(row.VendorID, row.Customer.ID)
				}
			}
			return page, err
		},
		matcher: func(k listKey) func(*model.Subscription) bool { return subscriptionFilter(k).Matches },
	}
	return r.withLoaders(s, "subscription", subscriptionsKey(surecart.SubscriptionFilter{}, 0), shortWait, subscriptionTags)
}

// subscriptionsKey and subscriptionFilter convert between a filter and a key with no page.
func subscriptionsKey(f surecart.SubscriptionFilter, expand surecart.Expansions) listKey {
	status := slices.Clone(f.Status)
	slices.Sort(status)
	k := listKey{ids: setOf(f.IDs), parents: setOf(f.CustomerIDs), status: setOf(slices.Compact(status)), expand: expand}
	k.customers = k.parents
	if f.LiveMode != nil {
		k.liveMode = strconv.FormatBool(*f.LiveMode)
	}
	return k
}

func subscriptionFilter(k listKey) surecart.SubscriptionFilter {
	f := surecart.SubscriptionFilter{
		IDs: valuesOf[string](k.ids), CustomerIDs: valuesOf[string](k.parents), Status: valuesOf[model.SubscriptionStatus](k.status),
	}
	if k.liveMode != "" {
		f.LiveMode = new(k.liveMode == "true")
	}
	return f
}

// Subscription returns the subscription with this UUID, or nil.
func (l *Loaders) Subscription(ctx context.Context, id string) (*model.Subscription, error) {
	if l.sureCart == nil {
		return nil, errNoSureCart
	}
	subscription, err := l.sureCart.subscriptions.byID.load(ctx, idKey{id: id, expand: l.sureCart.needs(ctx).expand})
	return access.Admit(ctx, subscription), err
}

// LastOwner returns whose a subscription was when this replica last read it, or nobody if it has not.
func (l *Loaders) LastOwner(id string) (owner model.Owner) {
	if l.sureCart != nil {
		owner.Customer, _ = l.sureCart.customerOf.GetIfPresent(id)
	}
	return owner
}

// Subscriptions returns the list of the subscriptions that fit a filter whose ids are sorted.
func (l *Loaders) Subscriptions(ctx context.Context, f surecart.SubscriptionFilter) (list paging.List[*model.Subscription], err error) {
	s := l.sureCart
	if s == nil {
		return list, errNoSureCart
	}
	expand := s.needs(ctx).expand
	list, err = s.subscriptions.list(ctx, subscriptionsKey(f, expand))
	list.Decorate = func(row *model.Subscription) *model.Subscription {
		s.subscriptions.byID.prime(ctx, idKey{id: row.VendorID, expand: expand}, row)
		return row
	}
	return list, err
}
