package resolvers

import (
	"context"
	"time"

	"github.com/99designs/gqlgen/graphql"

	"billinggraph/internal/telemetry"
)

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
