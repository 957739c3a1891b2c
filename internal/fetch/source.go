package fetch

import (
	"context"
	"errors"
	"sync"
	"time"

	"billinggraph/internal/cache"
	"billinggraph/upstream"
)

// Key is what to read.
type Key interface {
	comparable
	// Name tells the key from all others of its source. Replicas invalidate each other's entries by
	// it, so it must not change between releases.
	Name() string
}

// Config describes one kind of read.
type Config[K Key, V any] struct {
	// Name labels the source's metrics and cache entries.
	Name   string
	Vendor *upstream.Client
	// ReadOne reads one key. It must make its calls with the options that it is given. It may be nil
	// if ReadMany leaves out no key.
	ReadOne func(context.Context, upstream.Options, K) (V, error)

	// ReadMany, if set, reads a batch from Endpoint. A key that it leaves out goes to ReadOne.
	ReadMany func(context.Context, upstream.Options, []K) (map[K]V, error)
	Endpoint string
	// Unbatched, if set, picks keys that never go to ReadMany.
	Unbatched func(K) bool

	// Tags, if set, returns the tags whose invalidation makes a value stale. A read in flight has no
	// value yet, so InFlightTag stands in for its tags.
	Tags        func(K, V) []string
	InFlightTag string
	// Alias, if set, returns another key under which to cache a value, or the same key for none.
	Alias func(K, V) K
}

// Source serves one kind of read to all requests.
type Source[K Key, V any] struct {
	Config[K, V]
	fetcher *Fetcher
	cache   *cache.Typed[V]

	mu       sync.Mutex
	inFlight map[K]*read[K, V]
	queue    []*read[K, V]
	draining bool
}

// NewSource returns a source that uses the fetcher's cache.
func NewSource[K Key, V any](f *Fetcher, cfg Config[K, V]) *Source[K, V] {
	typed := cache.NewTyped[V](f.cache, cfg.Vendor.Account, cfg.Name)
	return &Source[K, V]{Config: cfg, fetcher: f, cache: typed, inFlight: map[K]*read[K, V]{}}
}

// Batches reports whether the key can share a call with others.
func (s *Source[K, V]) Batches(key K) bool {
	return s.ReadMany != nil && (s.Unbatched == nil || !s.Unbatched(key))
}

// Peek returns a value that this process has cached. It never waits.
func (s *Source[K, V]) Peek(op *Operation, key K) (Result[V], bool) {
	if op.policy.Fresh || !s.fetcher.cache.Enabled() {
		return Result[V]{}, false
	}
	return cached(s.cache.Peek(key.Name()))
}

func cached[V any](entry *cache.Entry[V]) (Result[V], bool) {
	if entry == nil {
		return Result[V]{}, false
	}
	return Result[V]{Entry: *entry, Cached: true}, true
}

// Fetch returns a result for each key, at the latest when the operation ends. If after is not zero,
// the results come from vendor reads that began after it.
func (s *Source[K, V]) Fetch(op *Operation, keys []K, after time.Time) []Result[V] {
	results := make([]Result[V], len(keys))
	if !op.policy.Fresh && after.IsZero() && s.fetcher.cache.Enabled() {
		concurrently(len(keys), func(i int) { results[i], _ = cached(s.cache.Get(op.ctx, keys[i].Name())) })
	}
	// All keys enter the queue in one step, so that a permit cannot split them.
	queued := make([]*read[K, V], len(keys))
	s.mu.Lock()
	for i, key := range keys {
		if !results[i].Cached && s.Batches(key) {
			queued[i] = s.enqueue(op, key, after)
		}
	}
	s.mu.Unlock()
	concurrently(len(keys), func(i int) {
		if !results[i].Cached {
			results[i] = s.await(op, keys[i], after, queued[i])
		}
	})
	return results
}

// await waits for a key's queued read. If it has none, or that read gives no value, it reads the key alone.
func (s *Source[K, V]) await(op *Operation, key K, after time.Time, r *read[K, V]) Result[V] {
	var calls []callID
	for {
		if r != nil {
			result := r.wait(op)
			calls = append(calls, r.callsSoFar()...)
			if !errors.Is(result.Err, errNotInBatch) && !errors.Is(result.Err, errAbandoned) {
				result.calls = calls
				return result
			}
		}
		if r = s.startAlone(op, key, after); r == nil {
			return Result[V]{Err: context.Cause(op.ctx), calls: calls}
		}
	}
}
