package loaders

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/maypok86/otter/v2"

	"billinggraph/graph/model"
	"billinggraph/upstream/surecart"
)

type sureCartLoaders struct {
	*core
	client        *surecart.Client
	subscription  *loader[idKey, *model.Subscription]
	period        *loader[idKey, *model.SubscriptionPeriod]
	customer      *loader[idKey, *model.Customer]
	checkout      *loader[idKey, *model.Checkout]
	product       *loader[idKey, *model.Product]
	subscriptions *loader[subscriptionsKey, *model.Page[*model.Subscription]]
	periods       *loader[periodsKey, *model.Page[*model.SubscriptionPeriod]]
	// long holds the parents whose lists are known to need several pages. They stay out of batches.
	long *otter.Cache[string, struct{}]
}

func newSureCartLoaders(c *core, client *surecart.Client) *sureCartLoaders {
	s := &sureCartLoaders{core: c, client: client, long: otter.Must(&otter.Options[string, struct{}]{MaximumSize: 10_000})}
	s.subscription = recordLoader(s, "subscription", s.readSubscriptions, subscriptionTags)
	s.period = recordLoader(s, "period", s.readPeriods, periodTags)
	s.customer = recordLoader(s, "customer", s.readCustomers, nil)
	s.checkout = recordLoader(s, "checkout", s.readCheckouts, nil)
	s.product = recordLoader(s, "product", s.readProducts, nil)
	s.subscriptions = listLoader(s, "subscriptions", s.readSubscriptionPages, subscriptionTags)
	s.periods = listLoader(s, "periods", s.readPeriodPages, periodTags)
	return s
}

// idKey is one record, with the links to have sent along.
type idKey struct {
	id    string
	links surecart.Links
}

func (k idKey) name() string { return k.id + " " + strconv.Itoa(int(k.links)) }

func idKeys(ids []string, links surecart.Links) []idKey {
	keys := make([]idKey, len(ids))
	for i, id := range ids {
		keys[i] = idKey{id, links}
	}
	return keys
}

// union returns what one call must ask for to serve all the keys.
func union[K any](keys []K, of func(K) idKey) (ids []string, links surecart.Links) {
	for _, k := range keys {
		ids, links = append(ids, of(k).id), links|of(k).links
	}
	slices.Sort(ids)
	return slices.Compact(ids), links
}

func (k idKey) self() idKey { return k }

// matchByID gives each key its own row, whatever the order, and nil if it has none.
func matchByID[T any](rows []*T, idOf func(*T) string) answers[idKey, *T] {
	byID := make(map[string]*T, len(rows))
	for _, row := range rows {
		byID[idOf(row)] = row
	}
	return func(k idKey) (*T, bool) { return byID[k.id], true }
}

func recordLoader[T any](s *sureCartLoaders, kind string, read func(context.Context, []idKey) (answers[idKey, *T], error), tagsOf func(*T) []string) *loader[idKey, *T] {
	return newLoader(s.core, s.client.Client, kind, newBatcher(s.core, s.client.Client, kind, kind+"s", read).fetch, func(k idKey, row *T) []string {
		tags := []string{tagAll, k.id}
		switch {
		case row == nil:
			return append(tags, tagUnbound)
		case tagsOf != nil:
			return append(tags, tagsOf(row)...)
		}
		return tags
	})
}

// listKey is a page of a filtered list.
type listKey interface {
	key
	// parents returns the customers or subscriptions that the list is confined to, and its page.
	parents() (ids []string, page int)
}

// listLoader batches the first page of each list that has one parent, and reads all others alone.
func listLoader[K listKey, T any](s *sureCartLoaders, kind string, read func(context.Context, []K) (answers[K, *model.Page[T]], error), tagsOf func(T) []string) *loader[K, *model.Page[T]] {
	batches := newBatcher(s.core, s.client.Client, kind, kind, read)
	fetch := func(ctx context.Context, p *party, k K) (*model.Page[T], error) {
		parents, number := k.parents()
		if len(parents) != 1 || number != 1 {
			return batches.fetchAlone(ctx, p, k)
		}
		if _, long := s.long.GetIfPresent(parents[0]); long {
			return batches.fetchAlone(ctx, p, k)
		}
		page, err := batches.fetch(ctx, p, k)
		if err == nil {
			s.noteLength(parents[0], page.Total)
		}
		return page, err
	}
	return newLoader(s.core, s.client.Client, kind, fetch, func(k K, page *model.Page[T]) []string {
		parents, _ := k.parents()
		tags := append([]string{tagAll}, parents...)
		if parents == nil {
			tags = append(tags, tagUnbound)
		}
		for _, row := range page.Rows {
			tags = append(tags, tagsOf(row)...)
		}
		slices.Sort(tags)
		return slices.Clone(slices.Compact(tags))
	})
}

func (s *sureCartLoaders) noteLength(parent string, total *int) {
	if total == nil || *total > model.PageSize {
		s.long.Set(parent, struct{}{})
	}
}

// onePage is the answer to a batch of one list key.
func onePage[K, T any](page *model.Page[T], err error) (answers[K, *model.Page[T]], error) {
	return func(K) (*model.Page[T], bool) { return page, true }, err
}

// setName writes a filter that may be absent. Callers pass the values sorted.
func setName[T ~string](values []T) string {
	if values == nil {
		return "*"
	}
	var name strings.Builder
	for _, value := range values {
		name.WriteString(string(value) + ",")
	}
	return "(" + name.String() + ")"
}

func createdAt(t *model.DateTime) int64 {
	if t == nil {
		return 0
	}
	return int64(*t)
}
