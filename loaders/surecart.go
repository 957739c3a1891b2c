package loaders

import (
	"context"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/maypok86/otter/v2"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/fetch"
	"billinggraph/upstream"
	"billinggraph/upstream/surecart"
)

// sureCartLoaders has a loader for each of SureCart's reads.
type sureCartLoaders struct {
	fetcher       *fetch.Fetcher
	client        *surecart.Client
	subscriptions *resource[model.Subscription]
	periods       *resource[model.SubscriptionPeriod]
	customer      *loader[idKey, *model.Customer]
	linked        sync.Map // of SureCart's name for a kind of record to its loader; see Linked
	preview       *loader[previewKey, *model.SubscriptionPeriod]
	rules         *loader[idKey, *surecart.Rules]
	// customerOf remembers the customers of the subscriptions that were read, for events that name none.
	customerOf *otter.Cache[string, string]
	lookups    *fetch.Source[idKey, *model.Checkout]
}

func newSureCartLoaders(f *fetch.Fetcher, client *surecart.Client) *sureCartLoaders {
	s := &sureCartLoaders{fetcher: f, client: client}
	s.customerOf = otter.Must(&otter.Options[string, string]{MaximumSize: 10_000})
	s.subscriptions, s.periods, s.customer = newSubscriptions(s), newPeriods(s), customerLoader(s)
	s.preview, s.rules, s.lookups = previewLoader(s), rulesLoader(s), newLookups(s)
	return s
}

// idKey is one record, with the links to expand in it.
type idKey struct {
	id     string
	expand surecart.Expansions
	// ownerTag, if set, is the tag of the customer whose record links to this one. Name leaves it out.
	ownerTag string
}

func (k idKey) Name() string { return k.id + " " + strconv.Itoa(int(k.expand)) }

// recordLoader returns a loader of records by id. The endpoint for its batches is cfg.Name plus "s".
func recordLoader[T any](s *sureCartLoaders, cfg fetch.Config[idKey, *T], wait time.Duration, tagsOf func(*T) []string) *loader[idKey, *T] {
	cfg.Vendor, cfg.Endpoint, cfg.Tags, cfg.InFlightTags = s.client.Client, cfg.Name+"s", recordTags(tagsOf), anyEvent
	return &loader[idKey, *T]{fetch.NewSource(s.fetcher, cfg), wait}
}

// byIDs returns a config whose ReadMany calls read, which takes ids, returns records in any order and leaves
// out missing ones. A batch expands every link that any of its keys needs.
func byIDs[T any](name string, idOf func(*T) string,
	read func(context.Context, upstream.Options, []string, surecart.Expansions) ([]*T, error),
) fetch.Config[idKey, *T] {
	many := func(ctx context.Context, options upstream.Options, keys []idKey) (map[idKey]*T, error) {
		ids, expand := union(keys)
		rows, err := read(ctx, options, ids, expand)
		records := make(map[idKey]*T, len(keys))
		for _, k := range keys {
			records[k] = nil
			if i := slices.IndexFunc(rows, func(row *T) bool { return idOf(row) == k.id }); i >= 0 {
				records[k] = rows[i]
			}
		}
		return records, err
	}
	return fetch.Config[idKey, *T]{Name: name, ReadMany: many}
}

// union returns the ids and the expansions that one call must ask for to serve all the keys.
func union(keys []idKey) (ids []string, expand surecart.Expansions) {
	for _, k := range keys {
		ids, expand = append(ids, k.id), expand|k.expand
	}
	slices.Sort(ids)
	return slices.Compact(ids), expand
}

// customerLoader returns the loader of customers by id. SureCart's list omits customers who never bought,
// so each id that a batch does not find is then read by itself.
func customerLoader(s *sureCartLoaders) *loader[idKey, *model.Customer] {
	one := func(ctx context.Context, options upstream.Options, k idKey) (*model.Customer, error) {
		return s.client.With(options).Customer(ctx, k.id)
	}
	many := func(ctx context.Context, options upstream.Options, keys []idKey) (map[idKey]*model.Customer, error) {
		ids, _ := union(keys)
		rows, err := s.client.With(options).Customers(ctx, ids)
		listed := make(map[idKey]*model.Customer, len(rows))
		for _, row := range rows {
			listed[idKey{id: row.VendorID}] = row
		}
		return listed, err
	}
	return recordLoader(s, fetch.Config[idKey, *model.Customer]{Name: "customer", ReadOne: one, ReadMany: many}, shortWait, nil)
}

// Customer returns the customer with this UUID, or nil.
func (l *Loaders) Customer(ctx context.Context, id string) (*model.Customer, error) {
	if l.sureCart == nil {
		return nil, errNoSureCart
	}
	customer, err := l.sureCart.customer.load(ctx, idKey{id: id})
	return access.Admit(ctx, customer), err
}
