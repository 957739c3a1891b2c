package loaders

import (
	"context"

	"billinggraph/graph/model"
	"billinggraph/internal/fetch"
	"billinggraph/upstream"
	"billinggraph/upstream/surecart"
)

func (s *sureCartLoaders) readPreview(ctx context.Context, options upstream.Options, k idKey) (*model.SubscriptionPeriod, error) {
	return s.client.With(options).UpcomingPeriod(ctx, k.id)
}

// UpcomingPeriod returns a preview of a subscription's next period. It takes a call for each subscription.
func (l *Loaders) UpcomingPeriod(ctx context.Context, s *model.Subscription) (*model.SubscriptionPeriod, error) {
	return l.sureCart.preview.load(ctx, idKey{id: s.VendorID})
}

// rulesKey is the one key of the rules loader.
var rulesKey = idKey{id: "rules"}

func (s *sureCartLoaders) readRules(ctx context.Context, options upstream.Options, _ idKey) (*surecart.Rules, error) {
	return s.client.With(options).Rules(ctx)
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
