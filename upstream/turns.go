package upstream

import (
	"context"
	"slices"
	"sync"
	"time"
)

// turns holds the calls that wait for their reservations in a rate limit. When a reservation's time comes,
// the first call in line leaves, whichever call reserved it. So an urgent call can go first, and the vendor
// still gets no more calls in any stretch of time than were reserved.
type turns struct {
	mu   sync.Mutex
	line []chan struct{}
}

// await adds a reservation for d from now, and waits until this call may leave.
func (t *turns) await(ctx context.Context, d time.Duration, urgent bool) error {
	if d <= 0 {
		return nil
	}
	turn := make(chan struct{})
	t.mu.Lock()
	if urgent {
		t.line = slices.Insert(t.line, 0, turn)
	} else {
		t.line = append(t.line, turn)
	}
	t.mu.Unlock()
	time.AfterFunc(d, func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		close(t.line[0])
		t.line = t.line[1:]
	})
	select {
	case <-turn:
		return nil
	case <-ctx.Done(): // the call stays in line, so that there is one for each reservation
		return ctx.Err()
	}
}
