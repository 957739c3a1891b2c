package telemetry

import (
	"context"
	"sync"
	"time"
)

// Stopwatch adds up the time during which a request has at least one call at a vendor.
type Stopwatch struct {
	mu    sync.Mutex
	calls int
	since time.Time
	total time.Duration
}

type stopwatchKey struct{}

// WithStopwatch returns a context whose vendor calls are timed by s. If s is nil, it returns ctx.
func WithStopwatch(ctx context.Context, s *Stopwatch) context.Context {
	if s == nil {
		return ctx
	}
	return context.WithValue(ctx, stopwatchKey{}, s)
}

// StopwatchOf returns the context's stopwatch, or nil.
func StopwatchOf(ctx context.Context) *Stopwatch {
	s, _ := ctx.Value(stopwatchKey{}).(*Stopwatch)
	return s
}

// AddCalls notes that n calls have begun, or have ended if n is negative. It returns the time so far.
func (s *Stopwatch) AddCalls(n int) time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.calls > 0 {
		s.total += time.Since(s.since)
	}
	s.calls, s.since = s.calls+n, time.Now()
	return s.total
}
