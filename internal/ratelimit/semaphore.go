package ratelimit

import (
	"context"
	"slices"
	"sync"
)

// Semaphore limits how many goroutines hold something at once. It admits them in the order in which they
// came, except that urgent ones go first. It is our own because its limit can change while it is in use, which
// that of x/sync cannot.
type Semaphore struct {
	limit func() int

	mu      sync.Mutex
	held    int
	waiting []chan struct{} // each is closed when its waiter is admitted
}

// NewSemaphore returns a semaphore that asks for its limit each time that a holder comes or goes.
func NewSemaphore(limit func() int) *Semaphore { return &Semaphore{limit: limit} }

// Acquire waits for a place. After an error, the caller holds none.
func (s *Semaphore) Acquire(ctx context.Context) error { return s.AcquireWithPriority(ctx, false) }

// AcquireWithPriority is Acquire, but an urgent caller goes ahead of all who are waiting.
func (s *Semaphore) AcquireWithPriority(ctx context.Context, urgent bool) error {
	s.mu.Lock()
	if len(s.waiting) == 0 && s.held < s.limit() {
		s.held++
		s.mu.Unlock()
		return nil
	}
	w := make(chan struct{})
	if urgent {
		s.waiting = slices.Insert(s.waiting, 0, w)
	} else {
		s.waiting = append(s.waiting, w)
	}
	s.admitAndUnlock()
	select {
	case <-w:
		return nil
	case <-ctx.Done():
	}
	s.mu.Lock()
	if i := slices.Index(s.waiting, w); i >= 0 {
		s.waiting = slices.Delete(s.waiting, i, i+1)
	} else { // the place came at the same moment
		s.held--
	}
	s.admitAndUnlock()
	return ctx.Err()
}

// Release gives a place back. If none is taken, it adds one.
func (s *Semaphore) Release() {
	s.mu.Lock()
	s.held--
	s.admitAndUnlock()
}

// Held returns how many places are taken.
func (s *Semaphore) Held() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.held
}

func (s *Semaphore) admitAndUnlock() {
	defer s.mu.Unlock()
	for ; len(s.waiting) > 0 && s.held < s.limit(); s.held++ {
		close(s.waiting[0])
		s.waiting = s.waiting[1:]
	}
}
