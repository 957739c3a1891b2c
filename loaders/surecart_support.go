package loaders

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/fetch"
	"billinggraph/internal/paging"
	"billinggraph/upstream"
	"billinggraph/upstream/surecart"
)

const (
	maxPaymentFailures = 20  // shown for one checkout
	maxFailurePages    = 100 // read for one batch of checkouts
)

// uncached returns the loader of a read that is never cached, and creates it on first use. A response that
// uses such a read is not cached either.
func uncached[K fetch.Key, V any](s *sureCartLoaders, wait time.Duration, cfg fetch.Config[K, V]) *loader[K, V] {
	found, ok := s.linked.Load(cfg.Name)
	if !ok {
		cfg.Vendor, cfg.Uncached, cfg.InFlightTags = s.client.Client, true, anyEvent
		found, _ = s.linked.LoadOrStore(cfg.Name, &loader[K, V]{fetch.NewSource(s.fetcher, cfg), wait})
	}
	return found.(*loader[K, V])
}

// emailKey is an e-mail address. Its reads are not cached, so that support finds a new customer at once.
type emailKey string

func (k emailKey) Name() string { return string(k) }

// CustomersByEmail returns up to a page of the customers with an address. SureCart does not say whether
// letter case matters, so the address is tried both as it is and in lower case.
func (l *Loaders) CustomersByEmail(ctx context.Context, email string) ([]*model.Customer, error) {
	s := l.sureCart
	if s == nil {
		return nil, errNoSureCart
	}
	byEmail := uncached(s, shortWait, fetch.Config[emailKey, []*model.Customer]{
		Name: "customers_by_email",
		ReadOne: func(ctx context.Context, options upstream.Options, k emailKey) ([]*model.Customer, error) {
			return s.client.With(options).CustomersByEmail(ctx, string(k))
		},
	})
	lowerCase := emailKey(strings.ToLower(email))
	byEmail.start(ctx, lowerCase)
	customers, seen := []*model.Customer{}, map[string]bool{}
	for _, key := range []emailKey{emailKey(email), lowerCase} {
		rows, err := byEmail.load(ctx, key)
		if err != nil {
			return nil, err
		}
		for _, c := range rows {
			if !seen[c.VendorID] && len(customers) < model.PageSize && access.Admits(ctx, c) {
				customers, seen[c.VendorID] = append(customers, c), true
			}
		}
	}
	return customers, nil
}

// PaymentFailures returns a checkout's newest failed payments, newest first. They are not cached, because
// SureCart sends no webhook when a retry fails.
func (l *Loaders) PaymentFailures(ctx context.Context, c *model.Checkout) ([]*model.PaymentFailure, error) {
	s := l.sureCart
	id, ok := model.ParseUUID(c.VendorID)
	if !ok {
		return nil, model.Errorf(model.UpstreamInvalid, "SureCart sent a checkout whose id is no UUID")
	}
	failures, err := uncached(s, longWait, fetch.Config[idKey, []*model.PaymentFailure]{
		Name: "payment_failures", Endpoint: "payment_failures",
		ReadMany: func(ctx context.Context, options upstream.Options, keys []idKey) (map[idKey][]*model.PaymentFailure, error) {
			return readPaymentFailures(ctx, s.client.With(options), keys)
		},
	}).load(ctx, idKey{id: id})
	if slices.ContainsFunc(failures, func(f *model.PaymentFailure) bool { return !access.Admits(ctx, f) }) {
		return nil, access.ErrForeignRow
	}
	return failures, err
}

// readPaymentFailures reads every page of a batch, since SureCart cannot sort them and the newest may be on any.
func readPaymentFailures(ctx context.Context, client *surecart.Client, keys []idKey) (map[idKey][]*model.PaymentFailure, error) {
	ids, _ := union(keys)
	read := func(ctx context.Context, number int) (*model.Page[*model.PaymentFailure], error) {
		return client.PaymentFailures(ctx, ids, number)
	}
	first, err := read(ctx, 1)
	if err != nil {
		return nil, err
	}
	order := paging.Order[*model.PaymentFailure]{ID: func(f *model.PaymentFailure) string { return f.VendorID }}
	rows, ok, err := paging.Rest(ctx, order, maxFailurePages, first, read)
	if err != nil {
		return nil, err
	} else if !ok {
		return nil, client.Invalid(ctx, "the pages of payment failures are too many, or do not fit together")
	}
	slices.SortFunc(rows, func(a, b *model.PaymentFailure) int {
		return cmp.Or(cmp.Compare(sortKey(b.CreatedAt), sortKey(a.CreatedAt)), cmp.Compare(a.VendorID, b.VendorID))
	})
	failures := make(map[idKey][]*model.PaymentFailure, len(keys))
	for _, key := range keys {
		failures[key] = []*model.PaymentFailure{}
	}
	for _, row := range rows {
		if key := (idKey{id: row.CheckoutID}); len(failures[key]) < maxPaymentFailures {
			failures[key] = append(failures[key], row)
		}
	}
	return failures, nil
}
