package ratelimit

import (
	"context"
	"maps"
	"sync"
	"time"
)

// Local is a Limiter in this process, by the generic cell rate algorithm. Its zero value is ready.
type Local struct {
	mu       sync.Mutex
	accounts map[string]account
	sweepAt  int
}

type account struct {
	paidUntil   time.Time // when the calls booked so far would end, at one in each interval
	pausedUntil time.Time
}

// Reserve implements Limiter.
func (l *Local) Reserve(_ context.Context, key string, rule Rule, patience time.Duration) (time.Duration, bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	now := time.Now()
	a := l.accounts[key]
	pause := max(0, a.pausedUntil.Sub(now))
	debt := max(pause, a.paidUntil.Sub(now))
	wait := max(pause, debt-time.Duration(rule.Burst-1)*rule.Interval)
	if wait > patience {
		return wait, false
	}
	a.paidUntil = now.Add(debt + rule.Interval)
	l.store(key, a, now)
	return wait, true
}

// Pause implements Limiter.
func (l *Local) Pause(_ context.Context, key string, d time.Duration) {
	l.mu.Lock()
	defer l.mu.Unlock()
	now := time.Now()
	if a := l.accounts[key]; now.Add(d).After(a.pausedUntil) {
		a.pausedUntil = now.Add(d)
		l.store(key, a, now)
	}
}

// store also forgets settled accounts whenever the map has doubled, which keeps it as small as the
// set of active callers.
func (l *Local) store(key string, a account, now time.Time) {
	if l.accounts == nil {
		l.accounts = map[string]account{}
	}
	if len(l.accounts) >= l.sweepAt {
		maps.DeleteFunc(l.accounts, func(_ string, a account) bool {
			return a.paidUntil.Before(now) && a.pausedUntil.Before(now)
		})
		l.sweepAt = 2*len(l.accounts) + 64
	}
	l.accounts[key] = a
}
