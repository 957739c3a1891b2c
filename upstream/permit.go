package upstream

import (
	"context"
	"sync/atomic"
	"time"

	"billinggraph/internal/ratelimit"
)

// Permit is the right to make one call now, within the vendor's concurrency and rate limits.
type Permit struct {
	endpoint, vendor *ratelimit.Semaphore // each is nil until it is acquired
	used, released   atomic.Bool
}

// AwaitPermit waits for a permit to call an endpoint. A batch gets its permit first and takes its
// keys afterwards, so that it grows while it waits.
func (c *Client) AwaitPermit(ctx context.Context, endpoint string) (*Permit, error) {
	start, permit := time.Now(), &Permit{}
	if err := c.acquire(ctx, c.endpoint(endpoint), permit); err != nil {
		permit.Release()
		return nil, err
	}
	c.Telemetry.BudgetWait.WithLabelValues(c.vendor).Observe(time.Since(start).Seconds())
	return permit, nil
}

// acquire passes the endpoint's limits before the vendor's, so that a call which waits for its own
// endpoint holds up no other. Each semaphore comes before its rate limit: calls that were paced and
// then queued could leave all at once.
func (c *Client) acquire(ctx context.Context, e *endpoint, permit *Permit) error {
	if err := e.concurrency.Acquire(ctx); err != nil {
		return c.coded("", err)
	}
	permit.endpoint = e.concurrency
	if e.idleQueue != nil {
		if wasIdle, err := c.awaitIdle(ctx, e, permit); wasIdle || err != nil {
			return err
		}
		return c.pace(ctx, c.rateLimit, c.rateLimit.rule, e.urgent)
	}
	if e.rateLimit != nil {
		if err := c.pace(ctx, e.rateLimit, e.rateLimit.rule, false); err != nil {
			return err
		}
	}
	if err := c.takePlace(ctx, e, permit); err != nil {
		return err
	}
	if c.PauseByPool {
		if err := c.pace(ctx, c.pool.pause, pausesOnly, false); err != nil {
			return err
		}
	}
	return c.pace(ctx, c.rateLimit, c.rateLimit.rule, e.urgent)
}

// takePlace gives the permit a place in the vendor's concurrency.
func (c *Client) takePlace(ctx context.Context, e *endpoint, permit *Permit) error {
	if c.Fleet != nil {
		c.pool.shareAmong(c.Fleet.Replicas(ctx))
	}
	err := c.pool.AcquireWithPriority(ctx, e.urgent)
	if err == nil {
		permit.vendor = c.pool.Semaphore
	}
	return c.coded("", err)
}

// Release gives the permit back. It may be called more than once.
func (p *Permit) Release() {
	if p.released.Swap(true) {
		return
	}
	for _, held := range []*ratelimit.Semaphore{p.endpoint, p.vendor} {
		if held != nil {
			held.Release()
		}
	}
}
