package loaders

import (
	"context"
	"slices"

	"github.com/99designs/gqlgen/graphql"

	"billinggraph/graph/model"
	"billinggraph/internal/lookahead"
	"billinggraph/upstream/surecart"
)

// maxExpandedPeriods is how many of its periods come with a subscription.
const maxExpandedPeriods = 20

// PrefetchPeriods starts to read the periods that are selected below the subscription field in ctx, if a
// cursor shows that those which come with the subscription will not reach far enough.
func (l *Loaders) PrefetchPeriods(ctx context.Context, id string) {
	s := l.sureCart
	if s == nil {
		return
	}
	for _, field := range lookAhead(ctx).Get("Subscription", "periods") {
		key := s.periodsOfKey(ctx, []string{id})
		estimate, ok := field.Paging().Estimate(key.listName())
		// A window that ends on the last expanded period needs a read too, since an unexpanded period may
		// share that timestamp and sort first.
		if ok && estimate.Total > maxExpandedPeriods && estimate.End >= maxExpandedPeriods {
			s.periods.pages.start(ctx, key.at(estimate.Page))
		}
	}
}

// PrefetchCustomer starts to read the subscriptions that are selected below the customer field in ctx.
// Unless they are deferred, it waits for them and takes the customer from one, which saves a call.
func (l *Loaders) PrefetchCustomer(ctx context.Context, id string) {
	s, op := l.sureCart, operationOf(ctx)
	if s == nil || s.customer.has(ctx, idKey{id: id}) {
		return
	}
	keys := s.subscriptionPages(ctx, lookAhead(ctx), id)
	for _, key := range keys {
		s.subscriptions.pages.start(ctx, key)
	}
	if initial := op.find(ctx, op.Initial); len(initial) > 0 {
		keys = s.subscriptionPages(ctx, initial, id)
	}
	for _, key := range keys {
		// An error is left to the subscriptions field, and the customer is then read as usual.
		page, _ := s.subscriptions.pages.load(ctx, key)
		if page != nil && len(page.Rows) > 0 && page.Rows[0].Customer.Record != nil {
			s.customer.prime(ctx, idKey{id: id}, page.Rows[0].Customer.Record)
			return
		}
	}
}

// subscriptionPages returns the pages of subscriptions that a selection on a customer will read first.
func (s *sureCartLoaders) subscriptionPages(ctx context.Context, customer lookahead.Selection, id string) (keys []listKey) {
	for _, field := range customer.Get("Customer", "subscriptions") {
		args := field.Arguments()
		filter := surecart.SubscriptionFilter{CustomerIDs: []string{id}}
		for _, status := range graphql.CoerceList(args["status"]) {
			filter.Status = append(filter.Status, model.SubscriptionStatus(*lookahead.Parse(status, graphql.UnmarshalString)))
		}
		makesNoCall := args["status"] != nil && filter.Status == nil || slices.Contains(filter.Status, model.SubscriptionStatusUnrecognized)
		key := subscriptionsKey(filter, s.needs(ctx).expand)
		if estimate, ok := field.Paging().Estimate(key.listName()); ok && !makesNoCall {
			if estimate.End == 0 { // the window is not counted from a cursor, so paging starts at the first page
				estimate.Page = 1
			}
			keys = append(keys, key.at(estimate.Page))
		}
	}
	return keys
}

// PrefetchStoreRules starts to read the rules if the operation selects canCancel.
func (l *Loaders) PrefetchStoreRules(ctx context.Context) {
	if s := l.sureCart; s != nil && s.needs(ctx).rules {
		s.rules.start(ctx, rulesKey)
	}
}
