package loaders

import (
	"context"

	"billinggraph/graph/model"
	"billinggraph/internal/cache"
	"billinggraph/internal/fetch"
	"billinggraph/upstream"
	"billinggraph/upstream/surecart"
)

// previewKey is a subscription's next period. The customer is only for its tags.
type previewKey struct{ subscription, customer string }

func (k previewKey) Name() string { return idKey{id: k.subscription}.Name() }

func (k previewKey) tags() []string {
	return []string{cache.SureCartTag, k.subscription, ownerTag(k.customer)}
}

func previewLoader(s *sureCartLoaders) *loader[previewKey, *model.SubscriptionPeriod] {
	return &loader[previewKey, *model.SubscriptionPeriod]{source: fetch.NewSource(s.fetcher, fetch.Config[previewKey, *model.SubscriptionPeriod]{
		Name: "upcoming_period", Vendor: s.client.Client, LowPriority: true,
		ReadOne: func(ctx context.Context, options upstream.Options, k previewKey) (*model.SubscriptionPeriod, error) {
			return s.client.With(options).UpcomingPeriod(ctx, k.subscription)
		},
		Tags: func(k previewKey, _ *model.SubscriptionPeriod) []string { return k.tags() }, InFlightTags: previewKey.tags,
	})}
}

// UpcomingPeriod returns a preview of a subscription's next period. It takes a call for each subscription.
func (l *Loaders) UpcomingPeriod(ctx context.Context, s *model.Subscription) (*model.SubscriptionPeriod, error) {
	return l.sureCart.preview.load(ctx, previewKey{s.VendorID, s.Customer.ID})
}

// rulesKey is the one key of the rules loader.
var rulesKey = idKey{id: "rules"}

// rulesLoader returns the loader of the store's rules. They are no customer's, so only cache.SureCartTag invalidates them.
func rulesLoader(s *sureCartLoaders) *loader[idKey, *surecart.Rules] {
	return &loader[idKey, *surecart.Rules]{source: fetch.NewSource(s.fetcher, fetch.Config[idKey, *surecart.Rules]{
		Name: "rules", Vendor: s.client.Client,
		ReadOne: func(ctx context.Context, options upstream.Options, _ idKey) (*surecart.Rules, error) {
			return s.client.With(options).Rules(ctx)
		},
		Tags: recordTags[surecart.Rules](nil), InFlightTags: func(idKey) []string { return []string{cache.SureCartTag} },
	})}
}

// StoreRules returns what the store lets its customers do.
func (l *Loaders) StoreRules(ctx context.Context) (*surecart.Rules, error) {
	return l.sureCart.rules.load(ctx, rulesKey)
}

// SureCartForWrite returns a client whose calls count towards the operation's cost, and the links that
// the operation needs expanded. Its calls bypass the memo and the cache.
func (l *Loaders) SureCartForWrite(ctx context.Context) (*surecart.Client, surecart.Expansions) {
	meter := fetch.Meter(operationOf(ctx).Operation)
	return l.sureCart.client.With(upstream.Options{Meter: meter}), l.sureCart.needs(ctx).expand
}
