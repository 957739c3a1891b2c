package fetch

import (
	"sync"
	"sync/atomic"

	"billinggraph/upstream"
)

// maxQuotas bounds the callers who are remembered. The cache keeps the busiest, whom quotas are for.
const maxQuotas = 10_000

// quota limits what one caller has waiting for the vendors. It keeps a caller who asks for very much,
// in one operation or in many, from filling the queues in front of everyone else.
type quota struct {
	queuedKeys atomic.Int32
	semaphores sync.Map // of a *upstream.Client to its chan struct{}
}

func (f *Fetcher) quotaOf(caller string) *quota {
	if caller == "" {
		return &quota{}
	}
	q, _ := f.quotas.ComputeIfAbsent(caller, func() (*quota, bool) { return &quota{}, false })
	return q
}

// semaphore limits the caller's unbatched calls to half the vendor's concurrency. It allows four at
// least, which is one commitment with its three lists.
func (q *quota) semaphore(vendor *upstream.Client) chan struct{} {
	semaphore, _ := q.semaphores.LoadOrStore(vendor, make(chan struct{}, max(4, vendor.Concurrency/2)))
	return semaphore.(chan struct{})
}
