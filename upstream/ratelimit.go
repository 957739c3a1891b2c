package upstream

import (
	"cmp"
	"context"
	"errors"
	"math"
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/ratelimit"
)

const (
	// maxPause caps the pause that a vendor can ask for, so that a wild header cannot stop it for good.
	maxPause = 5 * time.Minute
	// defaultPause follows a 429 that does not say how long to wait.
	defaultPause = time.Second
	// maxWait is the longest wait for the rate limit. Beyond it, a prompt error serves a caller better.
	maxWait = 10 * time.Second
)

// rateLimit is the rate limit of a vendor or of one endpoint, with any pause that the vendor asked for.
type rateLimit struct {
	key  string // in the Limiter
	rule ratelimit.Rule
	// queue holds the calls that wait for their reservations. It has no places until a reservation adds one.
	queue *ratelimit.Semaphore
	// unused counts the calls that gave up after their reservations had added places to the queue. The
	// queue's limit is lower by as many.
	unused atomic.Int64
	// idleWaiters counts the calls that wait for this rate limit to be idle.
	idleWaiters atomic.Int32
	pausedUntil atomic.Int64 // Unix nanoseconds
}

func newRateLimit(key string, rate ratelimit.Rate) *rateLimit {
	l := &rateLimit{key: key, rule: rate.Paced()}
	l.queue = ratelimit.NewSemaphore(func() int { return -int(l.unused.Load()) })
	return l
}

// await waits for a reservation that is d from now. Each reservation lets the first call in the queue leave,
// whichever call made it. So an urgent call can go first, and the vendor gets no more calls than were reserved.
func (l *rateLimit) await(ctx context.Context, d time.Duration, urgent bool) error {
	if d <= 0 {
		return nil
	}
	reservation := time.AfterFunc(d, l.queue.Release)
	err := l.queue.AcquireWithPriority(ctx, urgent)
	if err != nil && !reservation.Stop() { // a place that was saved would let a later call leave too soon
		l.unused.Add(1)
	}
	return err
}

func (l *rateLimit) pauseLeft() time.Duration { return time.Until(time.Unix(0, l.pausedUntil.Load())) }

// pausesOnly is a rule so generous that only a pause can hold a call back.
var pausesOnly = ratelimit.Rule{Interval: 100 * time.Microsecond, Burst: math.MaxInt32}

// giveUpTime returns the time after which a call waits no longer for a rate limit.
func giveUpTime(ctx context.Context) time.Time {
	giveUpAt := time.Now().Add(maxWait)
	if deadline, ok := ctx.Deadline(); ok && deadline.Before(giveUpAt) {
		return deadline
	}
	return giveUpAt
}

// pace waits until the rule allows a call. It sleeps through a pause by this replica's own
// record, since Redis may have lost the shared one.
func (c *Client) pace(ctx context.Context, l *rateLimit, rule ratelimit.Rule, urgent bool) error {
	giveUpAt := giveUpTime(ctx)
	for reserved := false; ; {
		var err error
		wait, timeLeft := l.pauseLeft(), max(0, time.Until(giveUpAt))
		switch {
		case wait > timeLeft:
			return c.askedToWait(wait)
		case wait > 0: // a reservation from before the pause has lapsed
			reserved, err = false, sleep(ctx, wait)
		case reserved:
			return nil
		default:
			if wait, reserved = c.Limiter.Reserve(ctx, l.key, rule, timeLeft); !reserved {
				return c.whyRefused(ctx, l, wait)
			}
			err = l.await(ctx, wait, urgent)
		}
		if err != nil {
			return c.coded("", err)
		}
	}
}

// whyRefused tells a pause that the vendor asked of another replica from our own rate limit.
func (c *Client) whyRefused(ctx context.Context, l *rateLimit, wait time.Duration) error {
	if _, ok := c.Limiter.Reserve(ctx, l.key, pausesOnly, 0); !ok {
		return c.askedToWait(wait)
	}
	message := "this server has reached its own rate limit for " + c.vendor
	return &model.Error{Code: model.RateLimited, Message: message, RetryAfter: wait}
}

func (c *Client) askedToWait(wait time.Duration) error {
	message := c.vendor + " " + outcomeOf(ErrThrottled).message
	return &model.Error{Code: model.RateLimited, Message: message, RetryAfter: wait, Cause: ErrThrottled}
}

// rateLimitOf returns the endpoint's own rate limit, or else the vendor's.
func (c *Client) rateLimitOf(endpoint string) *rateLimit {
	return cmp.Or(c.endpoint(endpoint).rateLimit, c.rateLimit)
}

// honorPause holds back calls, on every replica, for as long as a response asks.
func (c *Client) honorPause(ctx context.Context, endpoint string, header http.Header, failure error) {
	l := c.rateLimitOf(endpoint)
	// A 429 does not always name its cause. If it was the rate after all, the other pool gets a 429 of its own.
	if c.PauseByPool && errors.Is(failure, ErrThrottled) && header.Get("Retry-After") != "" && header.Get("Ratelimit-Remaining") != "0" {
		l = c.pool.pause
	}
	if pause := pauseIn(header, failure); pause > 0 && pause > l.pauseLeft() {
		l.pausedUntil.Store(time.Now().Add(pause).UnixNano())
		c.Limiter.Pause(ctx, l.key, pause)
	}
}

// pauseIn returns the pause that a response asks for, or 0. RateLimit-Reset counts only if its quota
// is spent: Zuora sends it with every response, also with a 429 that has another cause.
func pauseIn(header http.Header, failure error) time.Duration {
	throttled := errors.Is(failure, ErrThrottled)
	if throttled || errors.Is(failure, ErrDown) {
		if pause, ok := parseWait(header.Get("Retry-After")); ok {
			return pause
		}
	}
	if remaining := header.Get("Ratelimit-Remaining"); remaining == "0" || remaining == "" && throttled {
		if pause, ok := parseWait(header.Get("Ratelimit-Reset")); ok {
			return pause
		}
	}
	if throttled {
		return defaultPause
	}
	return 0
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
