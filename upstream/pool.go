package upstream

import (
	"net/http"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"billinggraph/internal/ratelimit"
)

// reportLife is how long a vendor's count of free places is kept while its responses bring no new one.
// Some paths never send a count, so a low one would otherwise limit them for good.
const reportLife = 10 * time.Second

// pool is a vendor's places for calls in flight. It has as many as the setting allows, or fewer if the
// vendor reports that other integrations have taken them.
type pool struct {
	*ratelimit.Semaphore
	setting    int
	limit      atomic.Int64
	reportedAt atomic.Int64 // Unix nanoseconds, or 0 before the vendor's first report

	streams   *ratelimit.Semaphore // the calls with Call.Stream
	endpoints sync.Map             // of a name to its *endpoint
	// pause holds back this pool's calls after a 429. It is used only with Config.PauseByPool.
	pause *rateLimit
}

func newPool(setting int, pauseKey string) *pool {
	p := &pool{setting: setting, pause: newRateLimit(pauseKey, ratelimit.Rate{})}
	p.Semaphore = ratelimit.NewSemaphore(func() int { return int(p.limit.Load()) })
	p.streams = ratelimit.NewSemaphore(p.streamShare)
	p.setLimit(setting)
	return p
}

func (p *pool) setLimit(limit int) { p.limit.Store(int64(min(max(1, limit), p.setting))) }

// available returns how many places the vendor has left us.
func (p *pool) available() int {
	if p.reportedAt.Load() == 0 {
		return p.setting
	}
	return int(p.limit.Load())
}

// followReport sets the pool's limit to the number of free places that a response reports.
func (c *Client) followReport(header http.Header) {
	p := c.pool
	free, err := strconv.Atoi(strings.TrimSpace(header.Get("Concurrency-Limit-Remaining")))
	name := header.Get("Concurrency-Limit-Type")
	ofAnotherPool := p == c.mainPool && name != "" && !strings.EqualFold(name, "Default")
	if err != nil || ofAnotherPool {
		if time.Since(time.Unix(0, p.reportedAt.Load())) > reportLife {
			p.setLimit(p.setting)
		}
		return
	}
	// The count leaves out our own calls in flight. Keep their places while any other is free, or a few
	// calls that hang would block all the rest.
	if free > 0 {
		free = max(free, min(p.Held(), int(p.limit.Load())))
	}
	p.setLimit(free)
	p.reportedAt.Store(time.Now().UnixNano())
}

// SeparatePool returns a client that makes every call as if it had Call.SeparatePool.
func (c *Client) SeparatePool() *Client {
	separate := *c
	separate.pool = c.separatePool
	return &separate
}

// StartWith allows only n calls at once until the first response. Use it for a vendor whose responses
// tell how many calls the account's other integrations have left for us.
func (c *Client) StartWith(n int) { c.pool.setLimit(n) }

// ReportsConcurrency reports whether any response so far has said how many calls the vendor has room for.
func (c *Client) ReportsConcurrency() bool { return c.pool.reportedAt.Load() != 0 }
