package upstream

import (
	"context"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"billinggraph/internal/ratelimit"
)

const (
	// reportLife is how long a vendor's count of free places is kept while its responses bring no new one.
	// Some paths never send a count, so a low one would otherwise limit them for good.
	reportLife = 10 * time.Second
	// After idleAfter without a response, other integrations may have taken places unseen. Several replicas
	// then count on only assumedFree places between them, until the next response.
	idleAfter   = time.Second
	assumedFree = 12
)

// Fleet is the replicas that call one vendor account, and so divide its free places.
type Fleet interface {
	// Replicas returns how many are running, this one included.
	Replicas(ctx context.Context) int
}

// pool is a vendor's places for calls in flight. It has as many as the setting allows, or fewer if the
// vendor reports that other integrations have taken them, or if other replicas need their part.
type pool struct {
	*ratelimit.Semaphore
	setting    int
	limit      atomic.Int64
	reportedAt atomic.Int64 // Unix nanoseconds, or 0 before the vendor's first report

	mu          sync.Mutex // held to change the limit; guards the next two
	replicas    int
	respondedAt time.Time

	streams   *ratelimit.Semaphore // the calls with Call.Stream
	endpoints sync.Map             // of a name to its *endpoint
	// pause holds back this pool's calls after a 429. It is used only with Config.PauseByPool.
	pause *rateLimit
}

func newPool(setting int, pauseKey string) *pool {
	p := &pool{setting: setting, replicas: 1, pause: newRateLimit(pauseKey, ratelimit.Rate{})}
	p.Semaphore = ratelimit.NewSemaphore(p.places)
	p.streams = ratelimit.NewSemaphore(p.streamShare)
	p.setLimit(setting)
	return p
}

func (p *pool) setLimit(limit int) { p.limit.Store(int64(min(max(1, limit), p.setting))) }

// places returns how many calls may be in flight. However low the limit, one read may go beside the
// downloads: only a read brings a new count, so without it all reads would wait for the slowest download.
func (p *pool) places() int { return min(max(int(p.limit.Load()), p.streams.Held()+1), p.setting) }

// shareAmong notes how many replicas divide the pool. If one has joined, or the last count is old, it lowers
// the limit to a part of assumedFree.
func (p *pool) shareAmong(replicas int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if replicas > p.replicas || replicas > 1 && time.Since(p.respondedAt) > idleAfter {
		p.setLimit(min(int(p.limit.Load()), assumedFree/replicas))
	}
	p.replicas = replicas
}

// available returns how many places the vendor has left us.
func (p *pool) available() int {
	if p.reportedAt.Load() == 0 {
		return p.setting
	}
	return int(p.limit.Load())
}

// followReport sets the pool's limit to this replica's part of the free places that a response reports.
func (c *Client) followReport(header http.Header) {
	p, held := c.pool, c.pool.Held()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.respondedAt = time.Now()
	free, err := strconv.Atoi(strings.TrimSpace(header.Get("Concurrency-Limit-Remaining")))
	name := header.Get("Concurrency-Limit-Type")
	ofAnotherPool := p == c.mainPool && name != "" && !strings.EqualFold(name, "Default")
	if err != nil || ofAnotherPool {
		switch reportedAt := p.reportedAt.Load(); {
		case time.Since(time.Unix(0, reportedAt)) <= reportLife:
		case p.replicas > 1 && reportedAt != 0: // one response from a gateway must not give each replica the whole pool
			p.setLimit(assumedFree / p.replicas)
		default:
			p.setLimit(p.setting)
		}
		return
	}
	// The limit never rises above an equal part of a count, so the replicas' limits together fit in the pool.
	part := free / p.replicas
	// The count leaves out our own calls in flight. Keep their places while any other is free, or a few
	// calls that hang would block all the rest.
	kept := held
	if p.replicas > 1 { // it leaves out the other replicas' calls too, so shrink only when no place is spare
		kept += part - 1
	}
	if free > 0 {
		part = max(part, min(kept, int(p.limit.Load())))
	}
	p.setLimit(part)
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
