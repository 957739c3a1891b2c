// Package fetch gets values for all requests with as few vendor calls as it can. It looks in the
// cache, then joins a read of the same key that is in flight, and only then calls the vendor. Keys
// that can be batched wait in one queue for all requests, until the rate limit gives a permit.
//
// It knows no vendor and no GraphQL. Values are shared between callers, so nothing may change one,
// and access is checked above this package.
package fetch

import (
	"context"
	"sync"
	"time"

	"github.com/maypok86/otter/v2"

	"billinggraph/internal/cache"
	"billinggraph/internal/telemetry"
)

// Fetcher is what all sources of a process share.
type Fetcher struct {
	lifetime  context.Context
	cache     *cache.Store
	timeout   time.Duration
	telemetry *telemetry.Telemetry
	quotas    *otter.Cache[string, *quota]
}

// New returns a fetcher whose reads each have the timeout, and are cut off when lifetime ends.
func New(lifetime context.Context, store *cache.Store, timeout time.Duration, t *telemetry.Telemetry) *Fetcher {
	return &Fetcher{lifetime, store, timeout, t, otter.Must(&otter.Options[string, *quota]{MaximumSize: maxQuotas})}
}

// Result is a value, or the error that took its place.
type Result[V any] struct {
	cache.Entry[V]
	// Cached is set if the value came from the cache.
	Cached bool
	Err    error

	calls []callID
}

// concurrently runs do for each index below n, and waits for all.
func concurrently(n int, do func(i int)) {
	if n == 1 {
		do(0)
		return
	}
	var group sync.WaitGroup
	for i := range n {
		group.Go(func() { do(i) })
	}
	group.Wait()
}
