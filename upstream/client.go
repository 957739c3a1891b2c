// Package upstream makes HTTP calls to a vendor, with a rate limit, retries, a circuit breaker and a
// bound on the size of each response.
package upstream

import (
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/budget"
	"billinggraph/internal/ratelimit"
	"billinggraph/internal/telemetry"
)

const (
	maxAttempts  = 3
	firstBackoff = 100 * time.Millisecond
)

// Config is how one vendor may be called.
type Config struct {
	// Account identifies the vendor account in the keys that replicas share.
	Account string
	// Concurrency is the most calls at once in each of the vendor's pools.
	Concurrency int
	// Fleet, if set, counts the replicas that divide the free places which the vendor reports.
	Fleet Fleet
	// PauseByPool is for a vendor with two pools: a 429 that is not for its rate pauses only the call's pool.
	PauseByPool bool
	RateLimit   ratelimit.Rate
	// Timeout is how long a read has in all, queueing included. The read's context enforces it.
	Timeout   time.Duration
	Limiter   ratelimit.Limiter
	Telemetry *telemetry.Telemetry

	// Deprecated: Use RateLimit.
	Rate budget.Rate
	// Deprecated: Use Limiter.
	Ledger budget.Ledger
}

// Client makes the calls to one vendor. Each vendor has its own connections and limits, so that one
// vendor's outage cannot slow another.
type Client struct {
	Config
	*shared
	options Options
	pool    *pool // the one that this client's calls are made in
}

// shared is the state that a client shares with the copies that With makes of it.
type shared struct {
	vendor          string
	requestIDHeader string
	transport       *http.Transport
	mainPool        *pool
	separatePool    *pool
	rateLimit       *rateLimit
}

// New returns a client for the named vendor, which sends its own id for a call in requestIDHeader.
func New(vendor, requestIDHeader string, cfg Config) *Client {
	cfg = withDeprecatedFields(cfg)
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.MaxIdleConns, transport.MaxIdleConnsPerHost = 2*cfg.Concurrency, 2*cfg.Concurrency // for both pools
	// Pings find a dead HTTP/2 connection, on which all calls would hang.
	transport.HTTP2 = &http.HTTP2Config{SendPingTimeout: 10 * time.Second, PingTimeout: 5 * time.Second}
	transport.HTTP2.MaxReceiveBufferPerStream = 1 << 20 // the most that a download holds in memory
	transport.MaxResponseHeaderBytes = 64 << 10
	mainPool := newPool(cfg.Concurrency, cfg.Account+":main-pool")
	return &Client{Config: cfg, pool: mainPool, shared: &shared{
		vendor:          vendor,
		requestIDHeader: requestIDHeader,
		transport:       transport,
		mainPool:        mainPool,
		separatePool:    newPool(cfg.Concurrency, cfg.Account+":separate-pool"),
		rateLimit:       newRateLimit(cfg.Account, cfg.RateLimit),
	}}
}

// Close closes the idle connections.
func (c *Client) Close() { c.transport.CloseIdleConnections() }

// Options change how calls are made. The zero value is the default.
type Options struct {
	// Meter, if set, counts each call and may stop it.
	Meter Meter
	// Permit, if set, is used for the first call, which then waits for no other.
	Permit *Permit
	// Bisecting turns off retries after an HTTP 500. Calls that look for the key at fault in a batch
	// expect 500s, and retrying each would open the breaker for everyone.
	Bisecting bool
}

// Meter counts calls against whoever they are made for.
type Meter interface {
	// Spend is called just before each call is sent. An error stops the call.
	Spend() error
}

// With returns a client that makes its calls with these options. It shares c's connections and limits.
func (c *Client) With(options Options) *Client {
	return &Client{Config: c.Config, shared: c.shared, options: options, pool: c.pool}
}

// Call is one request and the way to read its response.
type Call struct {
	// Endpoint names the call in logs and metrics, and picks its breaker.
	Endpoint string
	URL      string
	Header   http.Header
	// Form, if set, makes the call a POST with this body.
	Form string
	// Patch, if set, makes the call a PATCH with this body.
	Patch string
	// Writes marks a call that changes the vendor's data, and so is not safe to send twice.
	Writes bool
	// Read checks and decodes a response. Its error wraps one of this package's Err values; any
	// other error means that the response is unreadable. It must not keep body.
	Read func(status int, body []byte) error
	// Stream, if set, takes an HTTP 200 in place of Read, for a body that is too large to hold. Its errors
	// are as Read's. The call keeps its permit until Stream returns.
	Stream func(*http.Response) error
	// Diagnose, if set, may replace a failed attempt's error before the breaker and the retries see it. The
	// attempt's permit is released first, so Diagnose can make calls of its own.
	Diagnose func(error) error
	// SeparatePool marks a call that the vendor counts against another concurrency limit than the rest.
	SeparatePool bool
}

// Do makes the call, and retries it where that is safe. Its error is a *model.Error, unless it is
// the Meter's.
func (c *Client) Do(ctx context.Context, call Call) error {
	options := withContextOptions(ctx, c.options)
	if call.SeparatePool {
		c = c.SeparatePool()
	}
	if call.Stream != nil {
		if err := c.pool.streams.Acquire(ctx); err != nil {
			return c.coded("", err)
		}
		defer c.pool.streams.Release()
	}
	for attempt := 1; ; attempt++ {
		sent, err := c.attempt(ctx, call, options)
		if !sent || !shouldRetry(call, options, attempt, err) {
			return err
		}
		backoff := firstBackoff << (attempt - 1)
		if sleep(ctx, backoff/2+rand.N(backoff)) != nil {
			return err
		}
	}
}

// shouldRetry decides whether a call is sent again. A write is, once, and only after a conflict: any
// other failure may have come after it took effect.
func shouldRetry(call Call, options Options, attempt int, err error) bool {
	switch {
	case call.Writes:
		return attempt == 1 && errors.Is(err, errConflict)
	case attempt == maxAttempts, options.Bisecting && errors.Is(err, errCrashed):
		return false
	}
	return errors.Is(err, ErrDown) || errors.Is(err, ErrThrottled) || errors.Is(err, errConflict)
}

// attempt sends the call once, if the breaker, the limits and the meter all allow it.
func (c *Client) attempt(ctx context.Context, call Call, options Options) (sent bool, err error) {
	report, err := c.endpoint(call.Endpoint).breaker.Allow()
	if err != nil {
		return false, model.Errorf(model.UpstreamUnavailable, "%s is unavailable", c.vendor).Because(err)
	}
	forBreaker := errInconclusive
	defer func() { report(forBreaker) }()

	permit := options.Permit
	if permit == nil || permit.used.Swap(true) {
		if permit, err = c.AwaitPermit(ctx, call.Endpoint); err != nil {
			return false, err
		}
	}
	defer permit.Release()
	if options.Meter != nil {
		if err := options.Meter.Spend(); err != nil {
			return false, err
		}
	}
	start := time.Now()
	err = c.send(ctx, call)
	if err != nil && call.Diagnose != nil {
		permit.Release()
		err = call.Diagnose(err)
	}
	// A call that spent most of its time in our own queue is no sign that the vendor is slow.
	if !errors.Is(err, context.DeadlineExceeded) || time.Since(start) > c.Timeout/2 {
		forBreaker = err
	}
	return true, c.coded(call.Endpoint, err)
}

// Invalid logs and returns the error for a response that was readable but contradicts the request.
func (c *Client) Invalid(ctx context.Context, why string) error {
	c.Telemetry.Log.WarnContext(ctx, "vendor response contradicts the request",
		slog.String("vendor", c.vendor), slog.String("why", why))
	return c.coded("", errors.New(why))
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
