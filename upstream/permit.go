package upstream

import (
	"context"
	"sync/atomic"
	"time"
)

// Permit is the right to make one call now, within the vendor's concurrency and rate limits.
type Permit struct {
	endpoint, vendor *semaphore // each is nil until it is acquired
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
	if err := e.concurrency.acquire(ctx); err != nil {
		return c.coded("", err)
	}
	permit.endpoint = e.concurrency
	if e.rateLimit != nil {
		if err := c.pace(ctx, e.rateLimit); err != nil {
			return err
		}
	}
	if err := c.concurrency.acquire(ctx); err != nil {
		return c.coded("", err)
	}
	permit.vendor = c.concurrency
	return c.pace(ctx, &c.rateLimit)
}

// Release gives the permit back. It may be called more than once.
func (p *Permit) Release() {
	if p.released.Swap(true) {
		return
	}
	for _, held := range []*semaphore{p.endpoint, p.vendor} {
		if held != nil {
			held.release()
		}
	}
}
