package fetch

import (
	"context"
	"sync"
	"sync/atomic"

	"billinggraph/internal/ratelimit"
	"billinggraph/upstream"
)

// maxQuotas bounds the callers who are remembered. When that many are, idle callers are evicted first.
const maxQuotas = 10_000

// quota limits what one caller has waiting for the vendors. It keeps a caller who asks for very much,
// in one operation or in many, from filling the queues in front of everyone else.
type quota struct {
	queuedKeys atomic.Int32
	semaphores sync.Map // of a semaphoreKey to its *ratelimit.Semaphore
}

func (f *Fetcher) quotaOf(caller string) *quota {
	if caller == "" {
		return &quota{}
	}
	q, _ := f.quotas.ComputeIfAbsent(caller, func() (*quota, bool) { return &quota{}, false })
	return q
}

type semaphoreKey struct {
	vendor              *upstream.Client
	lowPriority, stream bool
}

// semaphore limits one kind of the caller's unbatched calls to their share of the vendor's pool.
func (q *quota) semaphore(key semaphoreKey, share func() int) *ratelimit.Semaphore {
	s, ok := q.semaphores.Load(key)
	if !ok {
		s, _ = q.semaphores.LoadOrStore(key, ratelimit.NewSemaphore(share))
	}
	return s.(*ratelimit.Semaphore)
}

// Stream runs a download within its caller's quota. A download is neither cached nor shared.
func Stream(op *Operation, vendor *upstream.Client, download func(upstream.Options) error) error {
	semaphore := op.quota.semaphore(semaphoreKey{vendor: vendor, stream: true}, vendor.CallerStreamShare)
	if semaphore.Acquire(op.ctx) != nil {
		return context.Cause(op.ctx)
	}
	defer semaphore.Release()
	return download(upstream.Options{Meter: Meter(op)})
}
