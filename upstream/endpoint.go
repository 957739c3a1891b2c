package upstream

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/sony/gobreaker/v2"

	"billinggraph/internal/ratelimit"
)

const (
	failuresToOpen = 10
	openFor        = 3 * time.Second
)

// errInconclusive is what the breaker is told of a call that says nothing about the vendor's health.
var errInconclusive = errors.New("the call was not sent, or had too little time")

// endpoint holds one endpoint's own limits, so that its trouble fails only the fields that need it.
type endpoint struct {
	breaker     *gobreaker.TwoStepCircuitBreaker[struct{}]
	concurrency *ratelimit.Semaphore
	// rateLimit is nil unless LimitEndpoint has set it.
	rateLimit *rateLimit
	// idleQueue is nil unless UseIdleRate has set it. It lets one call at a time wait for the rate limits.
	idleQueue *ratelimit.Semaphore
	// urgent is set by Prioritize.
	urgent bool
}

func (c *Client) endpoint(name string) *endpoint {
	e, ok := c.pool.endpoints.Load(name)
	if !ok {
		for _, o := range append([]outcome{outcomeOf(nil), unreadable}, outcomes...) { // at 0, so that an alert sees the first increase
			c.Telemetry.VendorCalls.WithLabelValues(c.vendor, name, o.label)
		}
		concurrency := ratelimit.NewSemaphore(c.pool.endpointShare)
		e, _ = c.pool.endpoints.LoadOrStore(name, &endpoint{breaker: c.newBreaker(name), concurrency: concurrency})
	}
	return e.(*endpoint)
}

// LimitEndpoint gives an endpoint a rate limit of its own, on top of the vendor's. A 429 from it then
// pauses that endpoint alone. Call it before the client is used.
func (c *Client) LimitEndpoint(name string, rate ratelimit.Rate) {
	c.endpoint(name).rateLimit = newRateLimit(c.Account+":"+name, rate)
}

// Prioritize has an endpoint's calls go ahead of those that wait for the vendor's concurrency and rate limit.
// Limit the endpoint too, or it could starve the others. Call it before the client is used.
func (c *Client) Prioritize(name string) { c.endpoint(name).urgent = true }

func (c *Client) newBreaker(endpoint string) *gobreaker.TwoStepCircuitBreaker[struct{}] {
	state := c.Telemetry.BreakerState.WithLabelValues(c.vendor, endpoint)
	// The breaker outlives c, which may be a copy whose options hold on to a read.
	log := c.Telemetry.Log.With(slog.String("vendor", c.vendor), slog.String("endpoint", endpoint))
	return gobreaker.NewTwoStepCircuitBreaker[struct{}](gobreaker.Settings{
		Timeout:     openFor,
		ReadyToTrip: func(counts gobreaker.Counts) bool { return counts.ConsecutiveFailures >= failuresToOpen },
		IsSuccessful: func(err error) bool {
			return !errors.Is(err, ErrDown) && !errors.Is(err, context.DeadlineExceeded)
		},
		IsExcluded: func(err error) bool { return errors.Is(err, errInconclusive) || errors.Is(err, context.Canceled) },
		OnStateChange: func(_ string, _, to gobreaker.State) {
			state.Set(float64(to))
			log.Warn("breaker is " + to.String())
		},
	})
}
