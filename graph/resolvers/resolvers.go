// Package resolvers answers the fields that need a vendor read. A resolver checks its arguments, asks
// a loader and returns; internal/access screens whatever it returns.
package resolvers

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/99designs/gqlgen/graphql"

	"billinggraph/graph/generated"
	"billinggraph/graph/model"
	"billinggraph/internal/paging"
	"billinggraph/loaders"
)

// NewSchema returns the schema with its resolvers.
func NewSchema(load *loaders.Loaders) graphql.ExecutableSchema {
	return generated.NewExecutableSchema(generated.Config{Resolvers: root{load}})
}

type root struct{ load *loaders.Loaders }

type (
	query              root
	viewer             root
	account            root
	commitment         root
	commitmentPeriod   root
	subscription       root
	subscriptionPeriod root
	customer           root
	price              root
)

func (r root) Query() generated.QueryResolver                       { return query(r) }
func (r root) Viewer() generated.ViewerResolver                     { return viewer(r) }
func (r root) Account() generated.AccountResolver                   { return account(r) }
func (r root) Commitment() generated.CommitmentResolver             { return commitment(r) }
func (r root) CommitmentPeriod() generated.CommitmentPeriodResolver { return commitmentPeriod(r) }
func (r root) Subscription() generated.SubscriptionResolver         { return subscription(r) }
func (r root) Customer() generated.CustomerResolver                 { return customer(r) }
func (r root) Price() generated.PriceResolver                       { return price(r) }
func (r root) SubscriptionPeriod() generated.SubscriptionPeriodResolver {
	return subscriptionPeriod(r)
}

func window(first *int, after *string, last *int, before *string) paging.Args {
	return paging.Args{First: first, After: after, Last: last, Before: before}
}

// connect cuts a window from a list that takes reads to set up. A wrong size costs none of them.
func connect[T model.Owned](ctx context.Context, args paging.Args, open func() (paging.List[T], error)) (*model.Connection[T], error) {
	if _, err := args.Size(); err != nil {
		return nil, err
	}
	list, err := open()
	if err != nil {
		return nil, err
	}
	return paging.Window(ctx, list, args)
}

// each loads the items of a list side by side. A failure nulls its own item alone.
func each[T any](ctx context.Context, keys []string, load func(context.Context, string) (T, error)) []T {
	// No item's own fields start until all are here, so one that hangs must leave time for them.
	if deadline, ok := ctx.Deadline(); ok && len(keys) > 1 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)*2/3)
		defer cancel()
	}
	items := make([]T, len(keys))
	var loads sync.WaitGroup
	for i, key := range keys {
		loads.Go(func() {
			ctx := graphql.WithPathContext(ctx, graphql.NewPathWithIndex(i))
			defer func() {
				if r := recover(); r != nil {
					graphql.AddError(ctx, graphql.Recover(ctx, r))
				}
			}()
			if item, err := load(ctx, key); err != nil {
				graphql.AddError(ctx, err)
			} else {
				items[i] = item
			}
		})
	}
	loads.Wait()
	return items
}

// byUUID loads a SureCart record by a global id or a UUID. Anything else names no record.
func byUUID[T any](ctx context.Context, kind model.Kind, id string, load func(context.Context, string) (*T, error)) (*T, error) {
	uuid, ok := model.UUIDOf(kind, id)
	if !ok {
		return nil, nil
	}
	return load(ctx, uuid)
}

// follow returns the record that came with a link, and loads one that did not.
func follow[T any](ctx context.Context, link model.Link[T], load func(context.Context, string) (*T, error)) (*T, error) {
	if link.InHand() {
		return link.Record, nil
	}
	uuid, ok := model.ParseUUID(link.ID)
	if !ok {
		return nil, model.Errorf(model.UpstreamInvalid, "SureCart sent a link that is no UUID")
	}
	return load(ctx, uuid)
}

func recognized[E ~string](argument string, values ...E) error {
	if slices.Contains(values, "UNRECOGNIZED") {
		return model.Errorf(model.BadUserInput, "%s can be any value of its enum but UNRECOGNIZED", argument)
	}
	return nil
}
