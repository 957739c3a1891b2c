package upstream

import (
	"context"
	"time"

	"billinggraph/internal/ratelimit"
)

// UseIdleRate lets an endpoint go beyond the rate that LimitEndpoint gave it, while no other call waits
// for the vendor's rate limit. Call it before the client is used.
func (c *Client) UseIdleRate(name string) {
	c.endpoint(name).idleQueue = ratelimit.NewSemaphore(func() int { return 1 })
}

// Saturated reports whether a call is waiting for idle rate, so that any call which is saved will be used.
func (c *Client) Saturated() bool { return c.rateLimit.idleWaiters.Load() > 0 }

// awaitIdle waits until the endpoint's own rate allows a call, or the vendor's rate limit is idle, and takes
// a place in the vendor's concurrency. wasIdle means that the call is reserved in the vendor's rate limit
// too. Nothing is reserved ahead, so a call that comes later never queues behind a backlog of these.
func (c *Client) awaitIdle(ctx context.Context, e *endpoint, permit *Permit) (wasIdle bool, _ error) {
	giveUpAt := giveUpTime(ctx)
	if err := e.idleQueue.Acquire(ctx); err != nil {
		return false, c.coded("", err)
	}
	defer e.idleQueue.Release()
	own, vendor, idle := e.rateLimit, c.rateLimit, c.rateLimit.rule
	idle.Burst = max(1, idle.Burst/2)                           // the other half stays free, so that other calls leave at once
	if err := c.pace(ctx, own, pausesOnly, false); err != nil { // idle rate is no way around a 429
		return false, err
	}
	for attempt := 0; ; attempt++ {
		if err := c.takePlace(ctx, e, permit); err != nil {
			return false, err
		}
		ownIn, ok := c.Limiter.Reserve(ctx, own.key, own.rule, time.Millisecond) // so short a wait counts as none
		if ok {
			return false, nil
		}
		idleIn := max(vendor.pauseLeft(), own.pauseLeft())
		if idleIn <= 0 {
			if idleIn, ok = c.Limiter.Reserve(ctx, vendor.key, idle, 0); ok {
				return true, nil
			}
		}
		permit.vendor.Release()
		permit.vendor = nil

		wait := min(ownIn, idleIn)
		if wait > time.Until(giveUpAt) {
			return false, c.whyRefused(ctx, vendor, wait)
		}
		if attempt == 0 {
			vendor.idleWaiters.Add(1)
			defer vendor.idleWaiters.Add(-1)
		}
		if err := sleep(ctx, wait); err != nil {
			return false, c.coded("", err)
		}
	}
}
