package memory

import (
	"context"
	"slices"
	"sync"
)

// pool hands out bytes in the order in which they were asked for. It is our own because x/sync's semaphore has
// no shares.
type pool struct {
	size int
	// share is the most that one caller may hold, unless it is all for one request.
	share int

	mu       sync.Mutex
	used     int
	byCaller map[string]int
	waiting  []*waiter
}

type waiter struct {
	caller  string
	bytes   int
	granted chan struct{}
}

// tryTake takes bytes if they are free now, and nobody who could have them is waiting.
func (p *pool) tryTake(caller string, bytes int) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	isNext := func(w *waiter) bool { return p.withinShare(w.caller, w.bytes) }
	return !slices.ContainsFunc(p.waiting, isNext) && p.withinShare(caller, bytes) && p.grant(caller, bytes)
}

// takeMore takes bytes if they are free now, for a request that has had its turn already.
func (p *pool) takeMore(caller string, bytes int) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.grant(caller, bytes)
}

// take waits for bytes, until maxWait has passed or ctx ends.
func (p *pool) take(ctx context.Context, caller string, bytes int) error {
	if p.tryTake(caller, bytes) {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, maxWait)
	defer cancel()
	w := &waiter{caller, bytes, make(chan struct{})}
	p.mu.Lock()
	p.waiting = append(p.waiting, w)
	p.serveAndUnlock()
	select {
	case <-w.granted:
	case <-ctx.Done():
	}
	p.mu.Lock()
	defer p.serveAndUnlock()
	if i := slices.Index(p.waiting, w); i >= 0 {
		p.waiting = slices.Delete(p.waiting, i, i+1)
		return ErrFull
	}
	return nil
}

// give takes bytes back.
func (p *pool) give(caller string, bytes int) {
	if bytes == 0 {
		return
	}
	p.mu.Lock()
	defer p.serveAndUnlock()
	p.used -= bytes
	if p.byCaller[caller] -= bytes; p.byCaller[caller] == 0 {
		delete(p.byCaller, caller)
	}
}

// serveAndUnlock grants to the waiters in order. One who waits only for their own share holds up nobody else.
func (p *pool) serveAndUnlock() {
	defer p.mu.Unlock()
	full := false
	p.waiting = slices.DeleteFunc(p.waiting, func(w *waiter) bool {
		if full || !p.withinShare(w.caller, w.bytes) {
			return false
		}
		if full = !p.grant(w.caller, w.bytes); !full {
			close(w.granted)
		}
		return !full
	})
}

func (p *pool) withinShare(caller string, bytes int) bool {
	return caller == "" || p.byCaller[caller] == 0 || p.byCaller[caller]+bytes <= p.share
}

// grant counts bytes as taken, if they are free.
func (p *pool) grant(caller string, bytes int) bool {
	if bytes == 0 || p.used+bytes > p.size {
		return bytes == 0
	}
	if p.byCaller == nil {
		p.byCaller = map[string]int{}
	}
	p.used += bytes
	p.byCaller[caller] += bytes
	return true
}
