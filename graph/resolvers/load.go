package resolvers

import (
	"context"
	"slices"
	"time"

	"github.com/99designs/gqlgen/graphql"

	"billinggraph/graph/model"
	"billinggraph/internal/paging"
	"billinggraph/internal/telemetry"
)

func pagingArgs(first *int, after *string, last *int, before *string) paging.Args {
	return paging.Args{First: first, After: after, Last: last, Before: before}
}

// connect returns a window of a list that takes reads to set up. It checks the size first, so that a
// wrong one costs no vendor call.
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

// each loads the items of a list concurrently. A failure nulls its own item alone.
func each[T any](ctx context.Context, keys []string, load func(context.Context, string) (T, error)) []T {
	type result struct {
		item T
		err  error
	}
	results := make([]chan result, len(keys))
	for i, key := range keys {
		results[i] = make(chan result, 1)
		go func() {
			var r result
			defer func() { results[i] <- r }()
			defer telemetry.Recovered(&r.err)
			r.item, r.err = load(ctx, key)
		}()
	}
	// No item's own fields start until all items are here, so one that hangs must leave time for them.
	timeout := context.Background()
	if deadline, ok := ctx.Deadline(); ok && len(keys) > 1 {
		var cancel context.CancelFunc
		timeout, cancel = context.WithTimeout(timeout, time.Until(deadline)*2/3)
		defer cancel()
	}
	items := make([]T, len(keys))
	for i := range keys {
		r := result{err: context.DeadlineExceeded}
		select {
		case r = <-results[i]:
		case <-timeout.Done():
			if len(results[i]) > 0 {
				r = <-results[i]
			}
		}
		if r.err != nil {
			graphql.AddError(graphql.WithPathContext(ctx, graphql.NewPathWithIndex(i)), r.err)
			continue
		}
		items[i] = r.item
	}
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

// follow returns the record of a link: the expanded one, or else one that it loads by id.
func follow[T any](ctx context.Context, link model.Link[T], load func(context.Context, string) (*T, error)) (*T, error) {
	if link.Loaded() {
		return link.Record, nil
	}
	uuid, ok := model.ParseUUID(link.ID)
	if !ok {
		return nil, model.Errorf(model.UpstreamInvalid, "SureCart sent a link that is no UUID")
	}
	return load(ctx, uuid)
}

// recognized refuses UNRECOGNIZED as a filter, since the vendor has no such value.
func recognized[E ~string](argument string, values ...E) error {
	if slices.Contains(values, "UNRECOGNIZED") {
		return model.Errorf(model.BadUserInput, "%s can be any value of its enum but UNRECOGNIZED", argument)
	}
	return nil
}
