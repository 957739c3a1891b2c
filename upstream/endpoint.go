package upstream

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/sony/gobreaker/v2"
)

const (
	failuresToOpen = 10
	openFor        = 3 * time.Second
)

// errUntried is what the breaker is told of a call that says nothing about the vendor.
var errUntried = errors.New("the call was not given a fair try")

// endpoint keeps one endpoint's trouble from the others, so that it fails only the fields that need it.
type endpoint struct {
	breaker *gobreaker.TwoStepCircuitBreaker[struct{}]
	// places leaves a quarter of the vendor's concurrency to the others, however long this one hangs.
	places chan struct{}
}

func (c *Client) endpoint(name string) *endpoint {
	e, ok := c.endpoints.Load(name)
	if !ok {
		e, _ = c.endpoints.LoadOrStore(name, &endpoint{breaker: c.newBreaker(name), places: make(chan struct{}, c.Concurrency-c.Concurrency/4)})
	}
	return e.(*endpoint)
}

func (c *Client) newBreaker(endpoint string) *gobreaker.TwoStepCircuitBreaker[struct{}] {
	state := c.Telemetry.BreakerState.WithLabelValues(c.vendor, endpoint)
	return gobreaker.NewTwoStepCircuitBreaker[struct{}](gobreaker.Settings{
		Timeout:     openFor,
		ReadyToTrip: func(counts gobreaker.Counts) bool { return counts.ConsecutiveFailures >= failuresToOpen },
		IsSuccessful: func(err error) bool {
			return !errors.Is(err, ErrDown) && !errors.Is(err, context.DeadlineExceeded)
		},
		IsExcluded: func(err error) bool { return errors.Is(err, errUntried) || errors.Is(err, context.Canceled) },
		OnStateChange: func(_ string, _, to gobreaker.State) {
			state.Set(float64(to))
			c.Telemetry.Log.Warn("breaker is "+to.String(), slog.String("vendor", c.vendor), slog.String("endpoint", endpoint))
		},
	})
}
