package loaders

import (
	"context"
	"maps"
	"slices"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/paging"
	"billinggraph/upstream"
	"billinggraph/upstream/surecart"
)

func newPeriods(s *sureCartLoaders) *resource[model.SubscriptionPeriod] {
	r := &resource[model.SubscriptionPeriod]{
		order: paging.Order[*model.SubscriptionPeriod]{
			ID:  func(row *model.SubscriptionPeriod) string { return row.VendorID },
			Key: func(row *model.SubscriptionPeriod) int64 { return sortKey(row.CreatedAt) },
		},
		parentOf:       func(row *model.SubscriptionPeriod) string { return row.Subscription.ID },
		subscriptionOf: func(row *model.SubscriptionPeriod) string { return row.Subscription.ID },
		read: func(ctx context.Context, options upstream.Options, k listKey) (*model.Page[*model.SubscriptionPeriod], error) {
			return s.client.With(options).Periods(ctx, periodFilter(k), k.expand, k.page)
		},
		matcher: func(k listKey) func(*model.SubscriptionPeriod) bool { return periodFilter(k).Matches },
	}
	return r.withLoaders(s, "period", listKey{parents: "*"}, longWait, periodTags)
}

func periodFilter(k listKey) surecart.PeriodFilter {
	return surecart.PeriodFilter{IDs: valuesOf[string](k.ids), SubscriptionIDs: valuesOf[string](k.parents)}
}

// SubscriptionPeriod returns the period with this UUID, or nil. It comes with its subscription, which
// tells whose it is.
func (l *Loaders) SubscriptionPeriod(ctx context.Context, id string) (*model.SubscriptionPeriod, error) {
	if l.sureCart == nil {
		return nil, errNoSureCart
	}
	period, err := l.sureCart.period(ctx, id)
	return access.Admit(ctx, period), err
}

func (s *sureCartLoaders) period(ctx context.Context, id string) (*model.SubscriptionPeriod, error) {
	return s.periods.byID.load(ctx, idKey{id: id, expand: s.needs(ctx).expand | surecart.PeriodSubscription})
}

// CurrentPeriod returns a subscription's current period, or nil. An expanded period names no customer, so it
// gets the subscription's before it is checked.
func (l *Loaders) CurrentPeriod(ctx context.Context, s *model.Subscription) (*model.SubscriptionPeriod, error) {
	period, err := recordOf(ctx, s.CurrentPeriod, l.sureCart.period)
	if period == nil {
		return nil, err
	}
	return access.Admit(ctx, period.Under(s)), nil
}

// SubscriptionPeriods returns the list of the periods that fit a filter whose values are sorted.
// Its rows have owners only if the filter names them by id.
func (l *Loaders) SubscriptionPeriods(
	ctx context.Context, f surecart.PeriodFilter,
) (list paging.List[*model.SubscriptionPeriod], err error) {
	s := l.sureCart
	if s == nil {
		return list, errNoSureCart
	}
	key := listKey{ids: setOf(f.IDs), parents: setOf(f.SubscriptionIDs), customers: "*", expand: s.needs(ctx).expand}
	withOwner := key.expand | surecart.PeriodSubscription
	if f.IDs != nil {
		key.expand = withOwner
	}
	list, err = s.periods.list(ctx, key)
	list.Decorate = func(row *model.SubscriptionPeriod) *model.SubscriptionPeriod {
		s.periods.byID.prime(ctx, idKey{id: row.VendorID, expand: withOwner}, row)
		return row
	}
	return list, err
}

// PeriodsOf returns the list of the periods of these subscriptions. For one subscription, it starts with
// the periods that were expanded in it, and makes a call only for a window that goes beyond them.
func (l *Loaders) PeriodsOf(
	ctx context.Context, subscriptions ...*model.Subscription,
) (list paging.List[*model.SubscriptionPeriod], err error) {
	s := l.sureCart
	parents := make(map[string]*model.Subscription, len(subscriptions))
	customers := []string{}
	for _, parent := range subscriptions {
		customers = append(customers, ownerTag(parent.Customer.ID))
		parents[parent.VendorID] = parent
		s.subscriptions.byID.prime(ctx, idKey{id: parent.VendorID, expand: s.needs(ctx).expand}, parent)
	}
	ids := slices.AppendSeq([]string{}, maps.Keys(parents))
	slices.Sort(ids)
	slices.Sort(customers)

	key := s.periodsOfKey(ctx, ids)
	key.customers = setOf(slices.Compact(customers))
	list, err = s.periods.list(ctx, key)
	if read := list.Read; read != nil && len(ids) == 1 {
		list.Read = func(ctx context.Context, number int, after time.Time) (paging.Snapshot[*model.SubscriptionPeriod], error) {
			if prefetched := s.periodsOfKey(ctx, ids).at(number); s.periods.pages.has(ctx, prefetched) {
				return readPage(ctx, s.periods.pages, prefetched, number, after)
			}
			return read(ctx, number, after)
		}
	}
	if len(ids) == 1 {
		list.Head = subscriptions[0].NewestPeriods
		s.periods.noteLength(ids, list.Head)
	}
	list.Decorate = func(row *model.SubscriptionPeriod) *model.SubscriptionPeriod {
		return row.Under(parents[row.Subscription.ID])
	}
	return list, err
}

// periodsOfKey returns the key of some subscriptions' periods. The key names no customers, since a prefetch
// does not know them, and does not expand a period's subscription, which is loaded anyway.
func (s *sureCartLoaders) periodsOfKey(ctx context.Context, subscriptions []string) listKey {
	return listKey{ids: "*", parents: setOf(subscriptions), customers: "*", expand: s.needs(ctx).expand &^ surecart.PeriodSubscription}
}
