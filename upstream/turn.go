package upstream

import (
	"context"
	"errors"
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"billinggraph/graph/model"
)

const (
	// maxPause caps what a vendor can ask for, so that a wild header cannot shut it off for good.
	maxPause = 5 * time.Minute
	// defaultPause follows a 429 that does not say how long to wait.
	defaultPause = time.Second
	// maxPatience is the longest wait for a turn. Beyond it, a prompt refusal serves a caller better.
	maxPatience = 10 * time.Second
)

// Turn is the right to make one call now: a place within the vendor's concurrency and rate.
type Turn struct {
	places          []chan struct{}
	taken, released atomic.Bool
}

// AwaitTurn waits for a turn to call an endpoint. A batch gets its turn first and picks its keys
// afterwards, so that it grows while it waits.
func (c *Client) AwaitTurn(ctx context.Context, endpoint string) (*Turn, error) {
	start, turn := time.Now(), &Turn{}
	// The places come before the pace: calls that were paced and then queued could leave in a bunch.
	for _, places := range []chan struct{}{c.endpoint(endpoint).places, c.slots} {
		select {
		case places <- struct{}{}:
			turn.places = append(turn.places, places)
		case <-ctx.Done():
			turn.Release()
			return nil, c.coded(ctx.Err())
		}
	}
	if err := c.pace(ctx); err != nil {
		turn.Release()
		return nil, err
	}
	c.Telemetry.BudgetWait.WithLabelValues(c.vendor).Observe(time.Since(start).Seconds())
	return turn, nil
}

func (c *Client) pace(ctx context.Context) error {
	for {
		patience := maxPatience
		if deadline, ok := ctx.Deadline(); ok {
			patience = min(patience, max(0, time.Until(deadline)))
		}
		wait, ok := c.Limiter.Reserve(ctx, c.Account, c.Rate.Paced(), patience)
		if !ok {
			return &model.Error{Code: model.RateLimited, Message: "the budget of calls to " + c.vendor + " is spent", RetryAfter: wait}
		}
		if err := sleep(ctx, wait); err != nil {
			return c.coded(err)
		}
		if c.pauseLeft() <= 0 { // else a 429 came in during the wait
			return nil
		}
	}
}

// Release gives the place back. It may be called more than once.
func (t *Turn) Release() {
	if !t.released.Swap(true) {
		for _, places := range t.places {
			<-places
		}
	}
}

type turnKey struct{}

// Offer returns a context whose first call uses this turn.
func (t *Turn) Offer(ctx context.Context) context.Context {
	return context.WithValue(ctx, turnKey{}, t)
}

func (c *Client) takeTurn(ctx context.Context, endpoint string) (*Turn, error) {
	if turn, ok := ctx.Value(turnKey{}).(*Turn); ok && !turn.taken.Swap(true) {
		return turn, nil
	}
	return c.AwaitTurn(ctx, endpoint)
}

func (c *Client) pauseLeft() time.Duration { return time.Until(time.Unix(0, c.pausedUntil.Load())) }

// heed holds back all calls to the vendor for as long as an answer asks.
func (c *Client) heed(ctx context.Context, header http.Header, verdict error) {
	throttled := errors.Is(verdict, ErrThrottled)
	pause, told := time.Duration(0), false
	if throttled || errors.Is(verdict, ErrDown) {
		pause, told = parseWait(header.Get("Retry-After"))
	}
	if !told && (throttled || header.Get("Ratelimit-Remaining") == "0") {
		pause, told = parseWait(header.Get("Ratelimit-Reset"))
	}
	if !told && throttled {
		pause = defaultPause
	}
	if pause > 0 && pause > c.pauseLeft() {
		c.pausedUntil.Store(time.Now().Add(pause).UnixNano())
		c.Limiter.Pause(ctx, c.Account, pause)
	}
}

// parseWait reads a number of seconds or an HTTP date.
func parseWait(text string) (time.Duration, bool) {
	whole, fraction, _ := strings.Cut(strings.TrimSpace(text), ".")
	if seconds, err := strconv.ParseUint(whole, 10, 31); err == nil || errors.Is(err, strconv.ErrRange) {
		if strings.Trim(fraction, "0") != "" {
			seconds++
		}
		return min(maxPause, time.Duration(seconds)*time.Second), true
	}
	if at, err := http.ParseTime(text); err == nil {
		return min(maxPause, max(0, time.Until(at))), true
	}
	return 0, false
}
