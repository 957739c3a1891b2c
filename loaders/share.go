package loaders

import (
	"sync"
	"sync/atomic"

	"billinggraph/upstream"
)

// share is what one caller has waiting for the vendors. It keeps a caller who asks for very much, in
// one operation or in many, from filling the queues in front of everyone else.
type share struct {
	batchedKeys atomic.Int32
	places      sync.Map // of a *upstream.Client to a channel with room for the unbatched reads allowed
	operations  int      // guarded by the lock of shares
}

// placesAt has room for half the vendor's concurrency.
func (s *share) placesAt(vendor *upstream.Client) chan struct{} {
	places, ok := s.places.Load(vendor)
	if !ok {
		places, _ = s.places.LoadOrStore(vendor, make(chan struct{}, max(3, vendor.Concurrency/2)))
	}
	return places.(chan struct{})
}

// shares holds the share of each caller who has an operation under way.
type shares struct {
	mu       sync.Mutex
	byCaller map[string]*share
}

func (all *shares) enter(caller string) (s *share, leave func()) {
	if caller == "" {
		return &share{}, func() {}
	}
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.byCaller == nil {
		all.byCaller = map[string]*share{}
	}
	if s = all.byCaller[caller]; s == nil {
		s = &share{}
		all.byCaller[caller] = s
	}
	s.operations++
	return s, func() {
		all.mu.Lock()
		defer all.mu.Unlock()
		if s.operations--; s.operations == 0 {
			delete(all.byCaller, caller)
		}
	}
}
