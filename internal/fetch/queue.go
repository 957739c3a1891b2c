package fetch

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"billinggraph/upstream"
)

const (
	// MaxBatch is the most keys in one call.
	MaxBatch = 100
	// maxBisections bounds the calls spent on a failing batch. It can isolate two bad keys among 100.
	maxBisections = 30
	// batchEvery spaces a source's batches while the vendor's rate limit is saturated. More keys then share
	// each call, which leaves more calls for the reads that cannot be batched.
	batchEvery = 250 * time.Millisecond
)

var errNotInBatch = errors.New("the batch had no value for this key")

// enqueue joins or starts a batched read. Hold s.mu.
func (s *Source[K, V]) enqueue(op *Operation, key K, after time.Time) *read[K, V] {
	r, isNew := s.joinOrStart(op, key, after)
	if !isNew {
		r.rank = min(r.rank, op.quota.queuedKeys.Load()/MaxBatch) // or this caller would wait behind the other keys of the caller who queued it first
		return r
	}
	// The rank is how many full batches the caller has queued already. Lower ranks leave first.
	r.rank = (op.quota.queuedKeys.Add(1) - 1) / MaxBatch
	s.queue = append(s.queue, r)
	if !s.draining {
		s.draining = true
		go s.drain()
	}
	return r
}

// drain sends a batch at each permit, until the queue is empty. It takes a batch's keys only once the
// permit has come, so that batches grow with load.
func (s *Source[K, V]) drain() {
	for more := true; more; {
		time.Sleep(s.timeToGather())
		ctx, cancel := context.WithTimeout(s.fetcher.lifetime, s.fetcher.timeout)
		permit, err := s.Vendor.AwaitPermit(ctx, s.Endpoint)
		cancel()
		var batch, abandoned []*read[K, V]
		batch, abandoned, more = s.take()
		s.finish(s.fetcher.lifetime, abandoned, nil, errAbandoned)
		switch {
		case err != nil:
			s.finish(s.fetcher.lifetime, batch, nil, err)
		case len(batch) == 0:
			permit.Release()
		default:
			go s.send(permit, batch)
		}
	}
}

// timeToGather returns how long the next batch should wait for more keys.
func (s *Source[K, V]) timeToGather() time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.Vendor.Saturated() || len(s.queue) >= MaxBatch {
		return 0
	}
	return batchEvery - time.Since(s.sentAt)
}

// take removes from the queue the next batch, and all reads that nobody waits for.
func (s *Source[K, V]) take() (batch, abandoned []*read[K, V], more bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	slices.SortStableFunc(s.queue, func(a, b *read[K, V]) int { return cmp.Compare(a.rank, b.rank) })
	s.queue = slices.DeleteFunc(s.queue, func(r *read[K, V]) bool {
		switch {
		case r.allEnded():
			abandoned = append(abandoned, r)
		case len(batch) < MaxBatch:
			batch = append(batch, r)
		default:
			return false
		}
		r.starter.quota.queuedKeys.Add(-1)
		return true
	})
	s.draining, s.sentAt = len(s.queue) > 0, time.Now()
	return batch, abandoned, s.draining
}

// send reads a batch. If one key may be what made it fail, it bisects the batch until that key fails alone.
func (s *Source[K, V]) send(permit *upstream.Permit, batch []*read[K, V]) {
	defer permit.Release()
	ctx, cancel := s.detach(batch[0].starter)
	defer cancel()
	s.fetcher.telemetry.BatchSize.WithLabelValues(s.Name).Observe(float64(len(batch)))
	parts := [][]*read[K, V]{batch}
	for i := 0; i < len(parts); i++ {
		part := parts[i]
		values, err := s.call(ctx, upstream.Options{Permit: permit, Bisecting: i > 0}, part)
		if err != nil && len(part) > 1 && len(parts) < maxBisections && upstream.MayBeOneRecord(err) {
			parts = append(parts, part[:len(part)/2], part[len(part)/2:])
			continue
		}
		s.finish(ctx, part, values, err)
	}
}
