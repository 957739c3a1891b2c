package ratelimit

import (
	"context"
	"maps"
	"sync"
	"time"
)

// Local is a Limiter in this process, by the generic cell rate algorithm. Its zero value is ready.
type Local struct {
	mu      sync.Mutex
	buckets map[string]bucket
	sweepAt int
}

// bucket is the state of one key.
type bucket struct {
	reservedUntil time.Time // when the calls reserved so far would end, at one in each interval
	pausedUntil   time.Time
}

// Reserve implements Limiter.
func (l *Local) Reserve(_ context.Context, key string, rule Rule, maxWait time.Duration) (time.Duration, bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	now := time.Now()
	b := l.buckets[key]
	pause := max(0, b.pausedUntil.Sub(now))
	backlog := max(pause, b.reservedUntil.Sub(now))
	wait := max(pause, backlog-time.Duration(rule.Burst-1)*rule.Interval)
	if wait > maxWait {
		return wait, false
	}
	b.reservedUntil = now.Add(backlog + rule.Interval)
	l.store(key, b, now)
	return wait, true
}

// Pause implements Limiter.
func (l *Local) Pause(_ context.Context, key string, d time.Duration) {
	l.mu.Lock()
	defer l.mu.Unlock()
	now := time.Now()
	if b := l.buckets[key]; now.Add(d).After(b.pausedUntil) {
		b.pausedUntil = now.Add(d)
		l.store(key, b, now)
	}
}

// store saves a bucket. It deletes idle ones whenever the map has doubled, which keeps it as small as
// the set of active callers.
func (l *Local) store(key string, b bucket, now time.Time) {
	if l.buckets == nil {
		l.buckets = map[string]bucket{}
	}
	if len(l.buckets) >= l.sweepAt {
		maps.DeleteFunc(l.buckets, func(_ string, b bucket) bool {
			return b.reservedUntil.Before(now) && b.pausedUntil.Before(now)
		})
		l.sweepAt = 2*len(l.buckets) + 64
	}
	l.buckets[key] = b
}
