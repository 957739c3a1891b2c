package loaders

import (
	"context"
	"slices"
	"strconv"
	"time"

	"billinggraph/graph/model"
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
	checkout      *loader[idKey, *model.Checkout]
	product       *loader[idKey, *model.Product]
	receipt       *loader[idKey, *model.Receipt]
	paymentMethod *loader[idKey, *model.PaymentMethod]
	preview       *loader[idKey, *model.SubscriptionPeriod]
	rules         *loader[idKey, *surecart.Rules]
}

func newSureCartLoaders(f *fetch.Fetcher, client *surecart.Client) *sureCartLoaders {
	s := &sureCartLoaders{fetcher: f, client: client}
	s.subscriptions, s.periods, s.customer = newSubscriptions(s), newPeriods(s), customerLoader(s)
	s.checkout = linkLoader(s, "checkout", (*surecart.Client).Checkouts, func(c *model.Checkout) string { return c.VendorID })
	s.product = linkLoader(s, "product", (*surecart.Client).Products, func(p *model.Product) string { return p.VendorID })
	s.receipt = linkLoader(s, "order", (*surecart.Client).Receipts, func(r *model.Receipt) string { return r.VendorID })
	s.paymentMethod = linkLoader(s, "payment_method", (*surecart.Client).PaymentMethods,
		func(m *model.PaymentMethod) string { return m.VendorID })
	s.preview = recordLoader(s, fetch.Config[idKey, *model.SubscriptionPeriod]{Name: "upcoming_period", ReadOne: s.readPreview}, 0, nil)
	s.rules = recordLoader(s, fetch.Config[idKey, *surecart.Rules]{Name: "rules", ReadOne: s.readRules}, 0, nil)
	return s
}

// idKey is one record, with the links to expand in it.
type idKey struct {
	id     string
	expand surecart.Expansions
}

func (k idKey) Name() string { return k.id + " " + strconv.Itoa(int(k.expand)) }

// recordLoader returns a loader of records by id. Its batches go to the plural of its name.
func recordLoader[T any](s *sureCartLoaders, cfg fetch.Config[idKey, *T], wait time.Duration, tagsOf func(*T) []string) *loader[idKey, *T] {
	cfg.Vendor, cfg.Endpoint, cfg.Tags, cfg.InFlightTag = s.client.Client, cfg.Name+"s", recordTags(tagsOf), tagAnyEvent
	return &loader[idKey, *T]{fetch.NewSource(s.fetcher, cfg), wait}
}

// byIDs makes a batch read of a call that takes ids, returns records in any order, and leaves out the
// missing ones. A batch expands every link that any of its keys needs.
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

// linkLoader returns a loader for records that normally come expanded in their parent. It is used
// where SureCart did not expand that deep.
func linkLoader[T any](
	s *sureCartLoaders, name string, read func(*surecart.Client, context.Context, []string) ([]*T, error),
	idOf func(*T) string,
) *loader[idKey, *T] {
	cfg := byIDs(name, idOf, func(ctx context.Context, options upstream.Options, ids []string, _ surecart.Expansions) ([]*T, error) {
		return read(s.client.With(options), ctx, ids)
	})
	return recordLoader(s, cfg, longWait, nil)
}

// customerLoader leaves a customer out of a batch if the list does, as it does those who never bought.
// They are then read alone.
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
	return l.sureCart.customer.load(ctx, idKey{id: id})
}

// Checkout returns the checkout with this UUID, or nil.
func (l *Loaders) Checkout(ctx context.Context, id string) (*model.Checkout, error) {
	return l.sureCart.checkout.load(ctx, idKey{id: id})
}

// Product returns the product with this UUID, or nil.
func (l *Loaders) Product(ctx context.Context, id string) (*model.Product, error) {
	return l.sureCart.product.load(ctx, idKey{id: id})
}

// Receipt returns the order with this UUID, or nil.
func (l *Loaders) Receipt(ctx context.Context, id string) (*model.Receipt, error) {
	return l.sureCart.receipt.load(ctx, idKey{id: id})
}

// PaymentMethod returns the payment method with this UUID, or nil.
func (l *Loaders) PaymentMethod(ctx context.Context, id string) (*model.PaymentMethod, error) {
	return l.sureCart.paymentMethod.load(ctx, idKey{id: id})
}
