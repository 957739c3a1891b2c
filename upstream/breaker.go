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

var errNotSent = errors.New("the call was not sent")

type breaker = gobreaker.TwoStepCircuitBreaker[struct{}]

// breakerFor keeps a breaker for each endpoint, so that one broken endpoint fails only the fields
// that need it.
func (c *Client) breakerFor(endpoint string) *breaker {
	if b, ok := c.breakers.Load(endpoint); ok {
		return b.(*breaker)
	}
	state := c.Telemetry.BreakerState.WithLabelValues(c.vendor, endpoint)
	b, _ := c.breakers.LoadOrStore(endpoint, gobreaker.NewTwoStepCircuitBreaker[struct{}](gobreaker.Settings{
		Timeout:     openFor,
		ReadyToTrip: func(counts gobreaker.Counts) bool { return counts.ConsecutiveFailures >= failuresToOpen },
		IsSuccessful: func(err error) bool {
			return !errors.Is(err, ErrDown) && !errors.Is(err, context.DeadlineExceeded)
		},
		IsExcluded: func(err error) bool { return errors.Is(err, errNotSent) || errors.Is(err, context.Canceled) },
		OnStateChange: func(_ string, _, to gobreaker.State) {
			state.Set(float64(to))
			c.Telemetry.Log.Warn("breaker is "+to.String(), slog.String("vendor", c.vendor), slog.String("endpoint", endpoint))
		},
	}))
	return b.(*breaker)
}
