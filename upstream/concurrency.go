package upstream

import (
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"

	"billinggraph/internal/semaphore"
)

// concurrency limits a vendor's calls in flight: to the setting, or to less if the vendor says so.
type concurrency struct {
	*semaphore.Semaphore
	setting int
	limit   atomic.Int64
	// reported is set once the vendor has said how many calls it has room for.
	reported atomic.Bool
}

func newConcurrency(setting int) *concurrency {
	c := &concurrency{setting: setting}
	c.Semaphore = semaphore.New(func() int { return int(c.limit.Load()) })
	c.setLimit(setting)
	return c
}

func (c *concurrency) setLimit(limit int) { c.limit.Store(int64(min(max(1, limit), c.setting))) }

// follow keeps the limit within what a response says that the vendor has room for. While it has any, the
// places that our calls hold already stay ours. Otherwise a few calls that hang could block all the rest.
func (c *concurrency) follow(header http.Header) {
	free, err := strconv.Atoi(strings.TrimSpace(header.Get("Concurrency-Limit-Remaining")))
	switch {
	case err == nil:
		if free > 0 {
			free = max(free, min(c.Held(), int(c.limit.Load())))
		}
		c.setLimit(free)
		c.reported.Store(true)
	case !c.reported.Load():
		c.setLimit(c.setting)
	}
}

// available returns how many calls at once we really have. Every share is taken from that.
func (c *concurrency) available() int {
	if !c.reported.Load() {
		return c.setting
	}
	return int(c.limit.Load())
}

// endpointShare leaves a quarter of the calls to other endpoints, however long one hangs.
func (c *concurrency) endpointShare() int {
	n := c.available()
	if n < c.setting { // other integrations have left us few, so keep one free even of two or three
		return max(1, n-max(1, n/4))
	}
	return n - n/4
}

// CallerShare returns how many calls at once one caller may have: half of them, but four at least, which is
// one commitment with its three lists. Where the vendor has left us few, it leaves some for other callers.
func (c *Client) CallerShare() int {
	n := c.concurrency.available()
	if n < c.Concurrency {
		return min(max(4, n/2), c.concurrency.endpointShare())
	}
	return max(4, n/2)
}

// StartWith allows only n calls at once until the first response. Use it for a vendor whose responses
// tell how many calls the account's other integrations have left for us.
func (c *Client) StartWith(n int) { c.concurrency.setLimit(n) }

// ReportsConcurrency reports whether any response so far has said how many calls the vendor has room for.
func (c *Client) ReportsConcurrency() bool { return c.concurrency.reported.Load() }
