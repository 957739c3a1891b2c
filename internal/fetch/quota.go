package fetch

import (
	"sync"
	"sync/atomic"

	"billinggraph/internal/semaphore"
	"billinggraph/upstream"
)

// maxQuotas bounds the callers who are remembered. When that many are, idle callers are evicted first.
const maxQuotas = 10_000

// quota limits what one caller has waiting for the vendors. It keeps a caller who asks for very much,
// in one operation or in many, from filling the queues in front of everyone else.
type quota struct {
	queuedKeys atomic.Int32
	semaphores sync.Map // of a semaphoreKey to its *semaphore.Semaphore
}

func (f *Fetcher) quotaOf(caller string) *quota {
	if caller == "" {
		return &quota{}
	}
	q, _ := f.quotas.ComputeIfAbsent(caller, func() (*quota, bool) { return &quota{}, false })
	return q
}

type semaphoreKey struct {
	vendor      *upstream.Client
	lowPriority bool
}

// semaphore limits the caller's unbatched calls to their share of the vendor's concurrency.
func (q *quota) semaphore(vendor *upstream.Client, lowPriority bool) *semaphore.Semaphore {
	key := semaphoreKey{vendor, lowPriority}
	s, ok := q.semaphores.Load(key)
	if !ok {
		s, _ = q.semaphores.LoadOrStore(key, semaphore.New(vendor.CallerShare))
	}
	return s.(*semaphore.Semaphore)
}
