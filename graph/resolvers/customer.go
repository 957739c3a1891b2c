package resolvers

import (
	"context"

	"billinggraph/graph/generated"
	"billinggraph/graph/model"
	"billinggraph/internal/access"
)

func (r query) Customer(ctx context.Context, id string) (*model.Customer, error) {
	return byUUID(ctx, model.KindCustomer, id, func(ctx context.Context, uuid string) (*model.Customer, error) {
		// The id alone shows that it is someone else's, so no call is spent on it.
		if !access.CallerOf(ctx).Sees(model.Owner{Customer: uuid}) {
			return nil, nil
		}
		return r.customerWithSubscriptions(ctx, uuid)
	})
}

// customerWithSubscriptions loads a customer whom the caller may see, in one call with their
// subscriptions if those are selected.
func (r query) customerWithSubscriptions(ctx context.Context, uuid string) (*model.Customer, error) {
	r.renewals.Prefetch(ctx)
	r.load.PrefetchCustomer(ctx, uuid)
	return r.load.Customer(ctx, uuid)
}

type customer root

func (r root) Customer() generated.CustomerResolver { return customer(r) }

func (r customer) Subscriptions(
	ctx context.Context, c *model.Customer, status []model.SubscriptionStatus, first *int, after *string,
	last *int, before *string,
) (*model.SubscriptionConnection, error) {
	return query(r).Subscriptions(ctx, nil, []string{c.VendorID}, status, nil, first, after, last, before)
}
