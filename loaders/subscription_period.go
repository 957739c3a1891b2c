package loaders

import (
	"context"
	"maps"
	"slices"
	"strconv"

	"billinggraph/graph/model"
	"billinggraph/internal/paging"
	"billinggraph/upstream/surecart"
)

func periodID(p *model.SubscriptionPeriod) string { return p.VendorID }

var newestPeriodFirst = paging.Order[*model.SubscriptionPeriod]{
	ID:  periodID,
	Key: func(p *model.SubscriptionPeriod) int64 { return createdAt(p.CreatedAt) },
}

// SubscriptionPeriod returns the period with this UUID, or nil.
func (l *Loaders) SubscriptionPeriod(ctx context.Context, id string) (*model.SubscriptionPeriod, error) {
	if l.sureCart == nil {
		return nil, errNoSureCart
	}
	return l.sureCart.period.load(ctx, idKey{id, linksWithOwner(ctx)})
}

// linksWithOwner has a period's subscription sent along, which tells whose the period is.
func linksWithOwner(ctx context.Context) surecart.Links {
	return operationOf(ctx).links() | surecart.PeriodSubscription
}

func (s *sureCartLoaders) readPeriods(ctx context.Context, keys []idKey) (answers[idKey, *model.SubscriptionPeriod], error) {
	ids, links := union(keys, idKey.self)
	page, err := s.client.Periods(ctx, surecart.PeriodFilter{IDs: ids}, links, 1)
	if err != nil {
		return nil, err
	}
	return matchByID(page.Rows, periodID), nil
}

type periodsKey struct {
	subscriptions []string
	links         surecart.Links
	page          int
}

func (k periodsKey) name() string {
	return setName(k.subscriptions) + " " + strconv.Itoa(int(k.links)) + " " + strconv.Itoa(k.page)
}

func (k periodsKey) parents() ([]string, int) { return k.subscriptions, k.page }

func periodsName(f surecart.PeriodFilter) string {
	return "periods " + setName(f.IDs) + " " + setName(f.SubscriptionIDs)
}

// SubscriptionPeriods returns the list of the periods that fit a filter whose values are sorted.
// Its rows have owners only if the filter names them by id.
func (l *Loaders) SubscriptionPeriods(ctx context.Context, f surecart.PeriodFilter) (list paging.List[*model.SubscriptionPeriod], err error) {
	s := l.sureCart
	if s == nil {
		return list, errNoSureCart
	}
	if f.IDs == nil {
		list = s.periodList(f.SubscriptionIDs, operationOf(ctx).links())
		list.Bind = func(row *model.SubscriptionPeriod) *model.SubscriptionPeriod {
			s.period.prime(ctx, idKey{row.VendorID, linksWithOwner(ctx)}, row)
			return row
		}
		return list, nil
	}
	rows, err := s.period.loadAll(ctx, idKeys(f.IDs, linksWithOwner(ctx)))
	rows = slices.DeleteFunc(rows, func(row *model.SubscriptionPeriod) bool { return row == nil || !f.Matches(row) })
	return paging.Of(periodsName(f), newestPeriodFirst, rows), err
}

// PeriodsOf returns the list of the periods of these subscriptions.
func (l *Loaders) PeriodsOf(ctx context.Context, subscriptions ...*model.Subscription) (list paging.List[*model.SubscriptionPeriod], err error) {
	s := l.sureCart
	parents := make(map[string]*model.Subscription, len(subscriptions))
	for _, parent := range subscriptions {
		parents[parent.VendorID] = parent
		s.subscription.prime(ctx, subscriptionKey(ctx, parent.VendorID), parent)
	}
	ids := slices.AppendSeq([]string{}, maps.Keys(parents))
	slices.Sort(ids)
	links := operationOf(ctx).links() &^ surecart.PeriodSubscription

	list = s.periodList(ids, links)
	switch {
	case len(ids) == 1 && subscriptions[0].NewestPeriods != nil:
		list.Head = subscriptions[0].NewestPeriods
		s.noteLength(ids[0], list.Head.Total)
	case len(ids) > surecart.MaxIDs:
		var rows []*model.SubscriptionPeriod
		rows, err = concatenate(ctx, chunks(ids), func(ids []string) (paging.List[*model.SubscriptionPeriod], error) {
			return s.periodList(ids, links), nil
		})
		list = paging.Of(list.Name, newestPeriodFirst, rows)
	}
	list.Bind = func(row *model.SubscriptionPeriod) *model.SubscriptionPeriod {
		return row.Under(parents[row.Subscription.ID])
	}
	return list, err
}

func (s *sureCartLoaders) periodList(subscriptions []string, links surecart.Links) paging.List[*model.SubscriptionPeriod] {
	return paging.List[*model.SubscriptionPeriod]{
		Name:  periodsName(surecart.PeriodFilter{SubscriptionIDs: subscriptions}),
		Order: newestPeriodFirst,
		Read:  pages(s.periods, func(page int) periodsKey { return periodsKey{subscriptions, links, page} }),
	}
}

func (s *sureCartLoaders) readPeriodPages(ctx context.Context, keys []periodsKey) (answers[periodsKey, *model.Page[*model.SubscriptionPeriod]], error) {
	if k := keys[0]; len(keys) == 1 {
		return onePage[periodsKey](s.client.Periods(ctx, surecart.PeriodFilter{SubscriptionIDs: k.subscriptions}, k.links, k.page))
	}
	subscriptions, links := union(keys, func(k periodsKey) idKey { return idKey{k.subscriptions[0], k.links} })
	lists, err := byParent(ctx, subscriptions, newestPeriodFirst,
		func(row *model.SubscriptionPeriod) string { return row.Subscription.ID },
		func(ctx context.Context, subscriptions []string, number int) (*model.Page[*model.SubscriptionPeriod], error) {
			return s.client.Periods(ctx, surecart.PeriodFilter{SubscriptionIDs: subscriptions}, links, number)
		})
	return func(k periodsKey) (*model.Page[*model.SubscriptionPeriod], bool) {
		rows, ok := lists[k.subscriptions[0]]
		return firstPage(rows), ok
	}, err
}
