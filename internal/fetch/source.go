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
	// Uncached keeps the values out of the cache.
	Uncached bool
	// LowPriority marks reads that may wait long for a permit. They have a quota of their own, so that they
	// hold up none of their caller's other reads.
	LowPriority bool

	// Tags, if set, returns the tags whose invalidation makes a value stale. A read in flight has no
	// value yet, so InFlightTags stands in for its tags.
	Tags         func(K, V) []string
	InFlightTags func(K) []string
	// Alias, if set, returns another key under which to cache a value, or the same key for none.
	Alias func(K, V) K
}

// Source serves one kind of read to all requests.
type Source[K Key, V any] struct {
	Config[K, V]
	fetcher *Fetcher
	cache   *cache.Typed[V]
	ttl     time.Duration // 0 if nothing is cached

	mu       sync.Mutex
	inFlight map[K]*read[K, V]
	queue    []*read[K, V]
	draining bool
	sentAt   time.Time // when the last batch left
}

// NewSource returns a source that uses the fetcher's cache.
func NewSource[K Key, V any](f *Fetcher, cfg Config[K, V]) *Source[K, V] {
	typed := cache.NewTyped[V](f.cache, cfg.Vendor.Account, cfg.Name)
	s := &Source[K, V]{Config: cfg, fetcher: f, cache: typed, inFlight: map[K]*read[K, V]{}}
	if !cfg.Uncached {
		s.ttl = f.cache.TTL(cfg.Vendor.Account)
	}
	return s
}

// Batches reports whether the key can share a call with others.
func (s *Source[K, V]) Batches(key K) bool {
	return s.ReadMany != nil && (s.Unbatched == nil || !s.Unbatched(key))
}

// Peek returns a value that this process has cached. It never waits.
func (s *Source[K, V]) Peek(op *Operation, key K) (Result[V], bool) {
	if op.policy.Fresh || s.ttl == 0 {
		return Result[V]{}, false
	}
	return s.cached(s.cache.Peek(key.Name()))
}

// cached turns an entry into a result. It applies this replica's TTL, since another may have a longer one.
func (s *Source[K, V]) cached(entry *cache.Entry[V]) (Result[V], bool) {
	if entry == nil || time.Since(entry.ReadAt) >= s.ttl {
		return Result[V]{}, false
	}
	result := Result[V]{Entry: *entry, Cached: true}
	result.Expires = entry.ReadAt.Add(s.ttl)
	return result, true
}

// Fetch is Start, and then waits for all the results.
func (s *Source[K, V]) Fetch(op *Operation, keys []K, after time.Time) []Result[V] {
	results := make([]Result[V], len(keys))
	for i, wait := range s.Start(op, keys, after) {
		results[i] = wait()
	}
	return results
}

// Start begins to read the keys, and returns for each a function that waits for that key's result, so a slow
// key holds up no other. Given only one key, Start itself waits. Results come at the latest when the
// operation ends. If after is not zero, they come from vendor reads that began after that time.
func (s *Source[K, V]) Start(op *Operation, keys []K, after time.Time) []func() Result[V] {
	results := make([]Result[V], len(keys))
	if !op.policy.Fresh && after.IsZero() && s.ttl > 0 {
		concurrently(len(keys), func(i int) { results[i], _ = s.cached(s.cache.Get(op.ctx, keys[i].Name())) })
	}
	// All keys enter the queue in one step, so that a permit cannot split them.
	queued, skipQueue := make([]*read[K, V], len(keys)), op.policy.Urgent && len(keys) == 1
	s.mu.Lock()
	for i, key := range keys {
		if !results[i].Cached && s.Batches(key) && !skipQueue {
			queued[i] = s.enqueue(op, key, after)
		}
	}
	s.mu.Unlock()
	waits := make([]func() Result[V], len(keys))
	for i, key := range keys {
		waits[i] = func() Result[V] { return results[i] }
		switch {
		case results[i].Cached:
		case len(keys) == 1: // the only key can hold up no other, so it needs no goroutine
			results[i] = s.await(op, key, after, queued[i])
		default:
			done := make(chan struct{})
			go func() {
				defer close(done)
				results[i] = s.await(op, key, after, queued[i])
			}()
			waits[i] = func() Result[V] { <-done; return results[i] }
		}
	}
	return waits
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
