package loaders

import (
	"context"
	"slices"
	"strconv"

	"billinggraph/graph/model"
	"billinggraph/internal/paging"
	"billinggraph/upstream/surecart"
)

func subscriptionID(s *model.Subscription) string { return s.VendorID }

var newestSubscriptionFirst = paging.Order[*model.Subscription]{
	ID:  subscriptionID,
	Key: func(s *model.Subscription) int64 { return createdAt(s.CreatedAt) },
}

// Subscription returns the subscription with this UUID, or nil.
func (l *Loaders) Subscription(ctx context.Context, id string) (*model.Subscription, error) {
	if l.sureCart == nil {
		return nil, errNoSureCart
	}
	return l.sureCart.subscription.load(ctx, subscriptionKey(ctx, id))
}

func subscriptionKey(ctx context.Context, id string) idKey {
	return idKey{id, operationOf(ctx).links()}
}

func (s *sureCartLoaders) readSubscriptions(ctx context.Context, keys []idKey) (answers[idKey, *model.Subscription], error) {
	ids, links := union(keys, idKey.self)
	page, err := s.client.Subscriptions(ctx, surecart.SubscriptionFilter{IDs: ids}, links, 1)
	if err != nil {
		return nil, err
	}
	return matchByID(page.Rows, subscriptionID), nil
}

type subscriptionsKey struct {
	filter surecart.SubscriptionFilter
	links  surecart.Links
	page   int
}

func (k subscriptionsKey) name() string {
	return subscriptionsName(k.filter) + " " + strconv.Itoa(int(k.links)) + " " + strconv.Itoa(k.page)
}

func (k subscriptionsKey) parents() ([]string, int) { return k.filter.CustomerIDs, k.page }

func subscriptionsName(f surecart.SubscriptionFilter) string {
	return "subscriptions " + setName(f.IDs) + " " + setName(f.CustomerIDs) + " " + statesName(f)
}

func statesName(f surecart.SubscriptionFilter) string {
	if f.LiveMode == nil {
		return setName(f.Status)
	}
	return setName(f.Status) + " " + strconv.FormatBool(*f.LiveMode)
}

// Subscriptions returns the list of the subscriptions that fit a filter whose values are sorted.
func (l *Loaders) Subscriptions(ctx context.Context, f surecart.SubscriptionFilter) (list paging.List[*model.Subscription], err error) {
	s := l.sureCart
	if s == nil {
		return list, errNoSureCart
	}
	var rows []*model.Subscription
	switch {
	case matchesNothing(f.CustomerIDs) || matchesNothing(f.Status):
	case f.IDs != nil:
		rows, err = s.subscription.loadAll(ctx, idKeys(f.IDs, operationOf(ctx).links()))
		rows = slices.DeleteFunc(rows, func(row *model.Subscription) bool { return row == nil || !f.Matches(row) })
	case len(f.CustomerIDs) > surecart.MaxIDs:
		rows, err = concatenate(ctx, chunks(f.CustomerIDs), func(ids []string) (paging.List[*model.Subscription], error) {
			return s.subscriptionList(ctx, surecart.SubscriptionFilter{CustomerIDs: ids, Status: f.Status, LiveMode: f.LiveMode}), nil
		})
	default:
		return s.subscriptionList(ctx, f), nil
	}
	return paging.Of(subscriptionsName(f), newestSubscriptionFirst, rows), err
}

func matchesNothing[T any](filter []T) bool { return filter != nil && len(filter) == 0 }

func chunks(ids []string) [][]string { return slices.Collect(slices.Chunk(ids, surecart.MaxIDs)) }

func (s *sureCartLoaders) subscriptionList(ctx context.Context, f surecart.SubscriptionFilter) paging.List[*model.Subscription] {
	links := operationOf(ctx).links()
	return paging.List[*model.Subscription]{
		Name:  subscriptionsName(f),
		Order: newestSubscriptionFirst,
		Read:  pages(s.subscriptions, func(page int) subscriptionsKey { return subscriptionsKey{f, links, page} }),
		Bind: func(row *model.Subscription) *model.Subscription {
			s.subscription.prime(ctx, subscriptionKey(ctx, row.VendorID), row)
			return row
		},
	}
}

func (s *sureCartLoaders) readSubscriptionPages(ctx context.Context, keys []subscriptionsKey) (answers[subscriptionsKey, *model.Page[*model.Subscription]], error) {
	shared := keys[0].filter
	if len(keys) == 1 {
		return onePage[subscriptionsKey](s.client.Subscriptions(ctx, shared, keys[0].links, keys[0].page))
	}
	// Callers who filter differently still share the call, and their filters are applied below.
	if slices.ContainsFunc(keys, func(k subscriptionsKey) bool { return statesName(k.filter) != statesName(shared) }) {
		shared = surecart.SubscriptionFilter{}
	}
	customers, links := union(keys, func(k subscriptionsKey) idKey { return idKey{k.filter.CustomerIDs[0], k.links} })
	lists, err := byParent(ctx, customers, newestSubscriptionFirst,
		func(row *model.Subscription) string { return row.Customer.ID },
		func(ctx context.Context, customers []string, number int) (*model.Page[*model.Subscription], error) {
			return s.client.Subscriptions(ctx, surecart.SubscriptionFilter{CustomerIDs: customers, Status: shared.Status, LiveMode: shared.LiveMode}, links, number)
		})
	return func(k subscriptionsKey) (*model.Page[*model.Subscription], bool) {
		rows, ok := lists[k.filter.CustomerIDs[0]]
		return firstPage(slices.DeleteFunc(slices.Clone(rows), func(row *model.Subscription) bool { return !k.filter.Matches(row) })), ok
	}, err
}
