// Package upstream holds what all vendor calls share: a budget, retries, a breaker and bounded reads.
package upstream

import (
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/ratelimit"
	"billinggraph/internal/telemetry"
)

const (
	maxAttempts  = 3
	firstBackoff = 100 * time.Millisecond
)

// Config is how one vendor may be called.
type Config struct {
	// Account tells the vendor account apart from others, in keys that replicas share.
	Account     string
	Concurrency int
	Rate        ratelimit.Rate
	// Timeout is how long a read has in all, queueing included. Its context enforces it.
	Timeout   time.Duration
	Limiter   ratelimit.Limiter
	Telemetry *telemetry.Telemetry
	// Deprecated: Use Limiter.
	Ledger ratelimit.Ledger
}

// Client makes the calls to one vendor. Each has connections and budgets of its own, so one
// vendor's outage cannot slow another.
type Client struct {
	Config
	vendor          string
	requestIDHeader string
	transport       *http.Transport
	slots           chan struct{}
	pausedUntil     atomic.Int64 // Unix nanoseconds
	endpoints       sync.Map     // of a name to its *endpoint
}

// New returns a client for the vendor of that name, which sends its id for a call in requestIDHeader.
func New(vendor, requestIDHeader string, cfg Config) *Client {
	if cfg.Limiter == nil {
		cfg.Limiter = cfg.Ledger
	}
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.MaxIdleConns, transport.MaxIdleConnsPerHost = cfg.Concurrency, cfg.Concurrency
	transport.HTTP2 = &http.HTTP2Config{SendPingTimeout: 10 * time.Second, PingTimeout: 5 * time.Second} // all calls share one connection
	transport.MaxResponseHeaderBytes = 64 << 10
	return &Client{
		Config:          cfg,
		vendor:          vendor,
		requestIDHeader: requestIDHeader,
		transport:       transport,
		slots:           make(chan struct{}, cfg.Concurrency),
	}
}

// Close closes the idle connections.
func (c *Client) Close() { c.transport.CloseIdleConnections() }

// Call is one request and the way to read its answer.
type Call struct {
	// Endpoint names the call in logs and metrics, and picks its breaker.
	Endpoint string
	URL      string
	Header   http.Header
	// Form, if set, makes the call a POST.
	Form string
	// Read judges and decodes an answer. Its error wraps one of this package's Err values; any
	// other means that the answer is unreadable. It must not keep body.
	Read func(status int, body []byte) error
}

// Do makes the call, and tries again after a failure that may pass. Its error is a *model.Error,
// unless it is the Meter's.
func (c *Client) Do(ctx context.Context, call Call) error {
	for attempt := 1; ; attempt++ {
		err := c.attempt(ctx, call)
		mayPass := errors.Is(err, ErrDown) || errors.Is(err, ErrThrottled)
		if !mayPass || attempt == maxAttempts || errors.Is(err, errCrashed) && ctx.Value(searchingKey{}) != nil {
			return err
		}
		backoff := firstBackoff << (attempt - 1)
		if sleep(ctx, backoff/2+rand.N(backoff)) != nil {
			return err
		}
	}
}

type searchingKey struct{}

// Searching returns a context for calls that look for the record at fault in a batch. A crash is what
// they expect, and trying each again would open the breaker on everyone.
func Searching(ctx context.Context) context.Context {
	return context.WithValue(ctx, searchingKey{}, struct{}{})
}

func (c *Client) attempt(ctx context.Context, call Call) error {
	report, err := c.endpoint(call.Endpoint).breaker.Allow()
	if err != nil {
		return model.Errorf(model.UpstreamUnavailable, "%s is unavailable", c.vendor).Because(err)
	}
	verdict := errUntried
	defer func() { report(verdict) }()

	turn, err := c.takeTurn(ctx, call.Endpoint)
	if err != nil {
		return err
	}
	defer turn.Release()
	if err := spend(ctx); err != nil {
		return err
	}
	sent := time.Now()
	err = c.observe(ctx, call)
	// A call that spent its time in our own queue is no sign that the vendor is slow.
	if !errors.Is(err, context.DeadlineExceeded) || time.Since(sent) > c.Timeout/2 {
		verdict = err
	}
	return c.coded(err)
}

// Invalid returns the error for answers that were readable but contradict what was asked.
func (c *Client) Invalid(ctx context.Context, why string) error {
	c.Telemetry.Log.WarnContext(ctx, "vendor answer contradicts the request", slog.String("vendor", c.vendor), slog.String("why", why))
	return c.coded(errors.New(why))
}

func sleep(ctx context.Context, d time.Duration) error {
	if d <= 0 {
		return nil
	}
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
