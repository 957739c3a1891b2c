package fetch

import (
	"cmp"
	"context"
	"errors"
	"time"

	"billinggraph/internal/cache"
	"billinggraph/internal/telemetry"
	"billinggraph/upstream"
)

// read is one key on its way from the vendor.
type read[K Key, V any] struct {
	waiters
	key     K
	starter *Operation
	started time.Time
	rank    int32 // in the queue

	done   chan struct{}
	result Result[V] // set once done is closed
}

// wait returns the read's result, or an error if the operation ends first.
func (r *read[K, V]) wait(op *Operation) Result[V] {
	select {
	case <-r.done:
	case <-op.ctx.Done():
	}
	select {
	case <-r.done: // a value that has arrived is served even when time is up
		return r.result
	default:
		return Result[V]{Err: context.Cause(op.ctx)}
	}
}

// joinOrStart returns the read that will serve the key. A new read must later be passed to finish. Hold s.mu.
func (s *Source[K, V]) joinOrStart(op *Operation, key K, after time.Time) (r *read[K, V], isNew bool) {
	if r = s.inFlight[key]; r != nil && !op.policy.Fresh && r.started.After(after) && s.stillValid(r) {
		r.join(op)
		return r, false
	}
	r = &read[K, V]{key: key, starter: op, started: time.Now(), done: make(chan struct{})}
	if after.IsZero() { // another read may have finished since the cache was asked
		var hit bool
		if r.result, hit = s.Peek(op, key); hit {
			close(r.done)
			return r, false
		}
	}
	r.join(op)
	s.inFlight[key] = r
	return r, true
}

// stillValid is false for a read that began before an invalidation, or too long ago. Even with the cache
// off, requests share a read in flight for a second.
func (s *Source[K, V]) stillValid(r *read[K, V]) bool {
	var tags []string
	if s.InFlightTags != nil {
		tags = s.InFlightTags(r.key)
	}
	return time.Since(r.started) < max(s.ttl, time.Second) && s.fetcher.cache.Unchanged(r.started, tags)
}

// startAlone joins or starts an unbatched read, within the caller's quota. It returns nil if the
// operation ends first.
func (s *Source[K, V]) startAlone(op *Operation, key K, after time.Time) *read[K, V] {
	if op.ctx.Err() != nil {
		return nil
	}
	semaphore := op.quota.semaphore(semaphoreKey{vendor: s.Vendor, lowPriority: s.LowPriority}, s.Vendor.CallerShare)
	if semaphore.Acquire(op.ctx) != nil {
		return nil
	}
	s.mu.Lock()
	r, isNew := s.joinOrStart(op, key, after)
	s.mu.Unlock()
	if !isNew {
		semaphore.Release()
		return r
	}
	go func() {
		ctx, cancel := s.detach(op)
		defer cancel()
		values, err := s.call(ctx, upstream.Options{}, []*read[K, V]{r})
		semaphore.Release()
		s.finish(ctx, []*read[K, V]{r}, values, err)
	}()
	return r
}

// detach returns a context for a read that others may join, so that the operation which started it can
// end without harming them.
func (s *Source[K, V]) detach(starter *Operation) (context.Context, context.CancelFunc) {
	return context.WithTimeout(telemetry.Carry(s.fetcher.lifetime, starter.ctx), s.fetcher.timeout)
}

// call asks the vendor for the keys of these reads.
func (s *Source[K, V]) call(ctx context.Context, options upstream.Options, reads []*read[K, V]) (_ map[K]V, err error) {
	defer telemetry.Recovered(&err)
	keys, meter := make([]K, len(reads)), make(readsMeter, len(reads))
	for i, r := range reads {
		keys[i], meter[i] = r.key, &r.waiters
	}
	options.Meter = meter
	if len(keys) > 1 || s.ReadOne == nil {
		return s.ReadMany(ctx, options, keys)
	}
	value, err := s.ReadOne(ctx, options, keys[0])
	return map[K]V{keys[0]: value}, err
}

// finish caches each read's value, and gives it or the error to the read's waiters.
func (s *Source[K, V]) finish(ctx context.Context, reads []*read[K, V], values map[K]V, err error) {
	concurrently(len(reads), func(i int) { // each may write to Redis
		r := reads[i]
		value, ok := values[r.key]
		switch {
		case err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded):
			r.result.Err = errAbandoned // an operation that joined later still has time
		case err != nil || !ok:
			r.result.Err = cmp.Or(err, errNotInBatch)
		default:
			r.result.Entry = cache.Entry[V]{Metadata: cache.Metadata{ReadAt: r.started, Expires: r.started.Add(s.ttl)}, Value: value}
			r.result.Err = s.store(ctx, r)
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.inFlight[r.key] == r {
			delete(s.inFlight, r.key)
		}
		close(r.done)
	})
}

// store tags the value and caches it. If a fresh read finds another value than the cached one, store
// invalidates the key's own tag, and so the older copies and responses on all replicas. No other read tells the
// replicas anything; otherwise anyone could empty their caches by reading afresh.
func (s *Source[K, V]) store(ctx context.Context, r *read[K, V]) (err error) {
	defer telemetry.Recovered(&err)
	if s.ttl == 0 {
		return nil
	}
	entry, names := r.result.Entry, []string{r.key.Name()}
	if s.Alias != nil {
		if alias := s.Alias(r.key, entry.Value); alias != r.key {
			names = append(names, alias.Name())
		}
	}
	if s.Tags != nil {
		entry.Tags = s.Tags(r.key, entry.Value)
	}
	for _, name := range names {
		entry.Tags = append(entry.Tags, s.cache.Tag(name))
	}
	var changed, unknown bool
	if r.starter.policy.Fresh {
		for _, name := range names {
			held, same := s.cache.Compare(ctx, name, entry.Value)
			changed, unknown = changed || held && !same, unknown || !held
		}
	}
	for _, name := range names {
		s.cache.Put(ctx, name, &entry)
	}
	r.result.Entry = entry
	keyTags, at := entry.Tags[len(entry.Tags)-len(names):], r.starter.started.Add(-time.Nanosecond)
	switch {
	case changed: // if Redis fails, the value is still good, and the old copies expire
		_ = s.fetcher.cache.Invalidate(ctx, cache.Invalidation{Tags: keyTags, At: at})
	case unknown: // this replica may have evicted the old value, and kept a response that was made from it
		s.fetcher.cache.InvalidateLocally(keyTags, at)
	}
	return nil
}
