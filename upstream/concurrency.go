package upstream

import (
	"context"
	"net/http"
	"strconv"
	"strings"
	"sync"
)

// semaphore limits the calls in flight. It is our own because its limit can change while it is in
// use, which that of x/sync cannot.
type semaphore struct {
	slots chan struct{} // holds a value for each call in flight, and for each withheld slot

	mu sync.Mutex
	// A lower limit is kept by withholding slots: free ones at once, the others as calls release them.
	withheld, toWithhold int
	// reported is set once the vendor has said how many calls it has room for.
	reported bool
}

func newSemaphore(limit int) *semaphore { return &semaphore{slots: make(chan struct{}, limit)} }

func (s *semaphore) acquire(ctx context.Context) error {
	select {
	case s.slots <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *semaphore) release() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.withheld < s.toWithhold {
		s.withheld++
		return
	}
	<-s.slots
}

// setLimit allows this many calls, but at least one and at most the first limit. Hold s.mu.
func (s *semaphore) setLimit(limit int) {
	s.toWithhold = cap(s.slots) - min(max(1, limit), cap(s.slots))
	for ; s.withheld > s.toWithhold; s.withheld-- {
		<-s.slots
	}
	for ; s.withheld < s.toWithhold; s.withheld++ {
		select {
		case s.slots <- struct{}{}:
		default:
			return
		}
	}
}

// follow keeps the limit within what a response says that the vendor has room for. The figure leaves
// out our own calls in flight, so it errs on the low side.
func (s *semaphore) follow(header http.Header) {
	free, err := strconv.Atoi(strings.TrimSpace(header.Get("Concurrency-Limit-Remaining")))
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case err == nil:
		s.reported = true
		s.setLimit(free)
	case !s.reported:
		s.setLimit(cap(s.slots))
	}
}

// StartWith allows only n calls at once until the first response. Use it for a vendor whose responses
// tell how many calls the account's other integrations have left for us.
func (c *Client) StartWith(n int) {
	c.concurrency.mu.Lock()
	defer c.concurrency.mu.Unlock()
	c.concurrency.setLimit(n)
}

// ReportsConcurrency reports whether any response so far has said how many calls the vendor has room for.
func (c *Client) ReportsConcurrency() bool {
	c.concurrency.mu.Lock()
	defer c.concurrency.mu.Unlock()
	return c.concurrency.reported
}
