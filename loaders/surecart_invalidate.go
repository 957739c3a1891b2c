package loaders

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/cache"
	"billinggraph/internal/fetch"
	"billinggraph/upstream/surecart"
)

// lookupTimeout is how long a webhook waits to learn its customer. SureCart wants a response in ten seconds.
const lookupTimeout = 5 * time.Second

// Invalidate invalidates the cached reads and responses that a SureCart event may have changed, on every
// replica: those of the event's customer and subscription, or all of SureCart's if neither is known. An error
// means that other replicas may not have heard yet.
func (l *Loaders) Invalidate(ctx context.Context, event surecart.Event) error {
	if l.sureCart == nil {
		return nil
	}
	invalidation := cache.Invalidation{Tags: cache.AllOfSureCart(), At: time.Now()}
	if event.CustomerID == "" {
		event.CustomerID = l.LastOwner(event.SubscriptionID).Customer
	}
	// With the cache off, only reads in flight are invalidated, which is not worth a call.
	if event.CheckoutID != "" && event.CustomerID == "" && l.cache.TTL(l.sureCart.client.Account) > 0 {
		var err error
		if event.CustomerID, err = l.lookUpCustomer(ctx, event.CheckoutID); err != nil {
			l.sureCart.client.Telemetry.Log.WarnContext(ctx, "a webhook's customer is not known, so it invalidates all of SureCart",
				slog.Any("error", err))
		}
	}
	if event.SubscriptionID != "" || event.CustomerID != "" {
		named := []string{event.SubscriptionID, event.CustomerID, event.CheckoutID, cache.AnySubscriptionTag, cache.AnyEventTag}
		invalidation.Tags = slices.DeleteFunc(named, func(tag string) bool { return tag == "" })
		// Release 884feec does not tag every read with its customer, so it invalidates all of SureCart unless
		// both the subscription and the customer are known.
		if event.SubscriptionID == "" || event.CustomerID == "" {
			invalidation.OldTags = cache.AllOfSureCart()
		}
	}
	return l.cache.Invalidate(ctx, invalidation)
}

// lookUpCustomer looks up a checkout's customer, in one batch with the other webhooks' checkouts.
func (l *Loaders) lookUpCustomer(ctx context.Context, checkoutID string) (string, error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), lookupTimeout)
	defer cancel()
	_, op := l.fetcher.Begin(ctx, fetch.Policy{MaxCalls: maxCalls, TooMany: errTooManyCalls})
	defer op.End()
	result := l.sureCart.lookups.Fetch(op, []idKey{{id: checkoutID}}, time.Time{})[0]
	switch {
	case result.Err != nil:
		return "", result.Err
	case result.Value == nil || result.Value.CustomerID == "":
		return "", errors.New("SureCart does not list its checkout with a customer")
	}
	return result.Value.CustomerID, nil
}

// newLookups returns the source of lookUpCustomer. It caches nothing, since a checkout can change its customer.
func newLookups(s *sureCartLoaders) *fetch.Source[idKey, *model.Checkout] {
	cfg := linkConfig(s, "webhook_checkout", (*surecart.Client).LookUpCheckouts)
	cfg.Vendor, cfg.Endpoint, cfg.Uncached = s.client.Client, surecart.LookupEndpoint, true
	return fetch.NewSource(s.fetcher, cfg)
}
