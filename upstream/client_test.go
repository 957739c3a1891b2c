package upstream

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sony/gobreaker/v2"

	"billinggraph/graph/model"
	"billinggraph/internal/ratelimit"
	"billinggraph/internal/telemetry"
)

// vendor responds in memory, so that these tests can run on a fake clock.
type vendor struct {
	mu     sync.Mutex
	calls  []time.Time
	status int
	header http.Header
}

func (v *vendor) RoundTrip(*http.Request) (*http.Response, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.calls = append(v.calls, time.Now())
	return &http.Response{StatusCode: v.status, Header: v.header, Body: io.NopCloser(strings.NewReader(""))}, nil
}

func (v *vendor) respond(status int, header http.Header) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.status, v.header = status, header
}

func withVendor(t *testing.T, rate ratelimit.Rate, test func(t *testing.T, v *vendor, call func(endpoint string) model.Code)) {
	synctest.Test(t, func(t *testing.T) {
		v := &vendor{status: http.StatusOK}
		c := New("Vendor", "", Config{Concurrency: 10, RateLimit: rate, Limiter: &ratelimit.Local{}, Telemetry: telemetry.New(slog.New(slog.DiscardHandler))})
		c.transport.RegisterProtocol("memory", v)
		test(t, v, func(endpoint string) model.Code {
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			err := c.Do(ctx, Call{Endpoint: endpoint, URL: "memory://vendor", Header: http.Header{}, Read: func(status int, _ []byte) error { return StatusError(status) }})
			if err == nil {
				return ""
			}
			return model.Coded(err).Code
		})
	})
}

func TestCallsArePacedSoThatNoWindowHoldsMoreThanTheRate(t *testing.T) {
	withVendor(t, ratelimit.Rate{Count: 140, Per: 10 * time.Second}, func(t *testing.T, v *vendor, call func(string) model.Code) {
		for range 2 { // the second round starts with a full burst again
			var callers sync.WaitGroup
			for range 400 {
				callers.Go(func() { call("a") })
			}
			callers.Wait()
			time.Sleep(time.Second)
		}
		for i := 140; i < len(v.calls); i++ {
			if window := v.calls[i].Sub(v.calls[i-140]); window < 10*time.Second {
				t.Fatalf("141 calls in %v", window)
			}
		}
		if gap := v.calls[399].Sub(v.calls[398]); len(v.calls) != 800 || !v.calls[6].Equal(v.calls[0]) || gap > 80*time.Millisecond {
			t.Errorf("%d calls, %v apart", len(v.calls), gap)
		}
	})
}

func TestAShortPauseIsWaitedOutByEveryone(t *testing.T) {
	for _, header := range []func() http.Header{
		func() http.Header { return http.Header{"Retry-After": {"3"}} },
		func() http.Header { return http.Header{"Retry-After": {"2.5"}} },
		func() http.Header { return http.Header{"Ratelimit-Reset": {"3"}} },
		func() http.Header {
			return http.Header{"Retry-After": {time.Now().Add(3 * time.Second).UTC().Format(http.TimeFormat)}}
		},
	} {
		withVendor(t, ratelimit.Rate{}, func(t *testing.T, v *vendor, call func(string) model.Code) {
			v.respond(http.StatusTooManyRequests, header())
			codes := make(chan model.Code)
			go func() { codes <- call("a") }()
			synctest.Wait()
			v.respond(http.StatusOK, nil)
			if call("b") != "" || <-codes != "" || len(v.calls) != 3 || v.calls[1].Sub(v.calls[0]) != 3*time.Second {
				t.Errorf("with %v the calls came at %v", header(), v.calls)
			}
		})
	}
}

func TestAfterAWildPauseTheVendorIsTriedAgainInFiveMinutes(t *testing.T) {
	withVendor(t, ratelimit.Rate{}, func(t *testing.T, v *vendor, call func(string) model.Code) {
		v.respond(http.StatusTooManyRequests, http.Header{"Retry-After": {"99999999999999"}})
		start := time.Now()
		if code := call("a"); code != model.RateLimited || time.Since(start) > time.Second {
			t.Errorf("%s after %v", code, time.Since(start))
		}
		v.respond(http.StatusOK, nil)
		time.Sleep(4 * time.Minute)
		early := call("a")
		time.Sleep(time.Minute)
		if late := call("a"); early != model.RateLimited || late != "" || len(v.calls) != 2 {
			t.Errorf("%q, then %q, in %d calls", early, late, len(v.calls))
		}
	})
}

// slow responds after a while, or not at all if the caller's time is up first.
type slow time.Duration

func (s slow) RoundTrip(r *http.Request) (*http.Response, error) {
	return &http.Response{StatusCode: http.StatusOK, Body: http.NoBody}, sleep(r.Context(), time.Duration(s))
}

func TestAHangingVendorOpensTheBreakerButOurOwnQueueDoesNot(t *testing.T) {
	for latency, open := range map[time.Duration]bool{4 * time.Second: false, time.Hour: true} {
		synctest.Test(t, func(t *testing.T) {
			c := New("Vendor", "", Config{Concurrency: 20, Timeout: 15 * time.Second, Limiter: &ratelimit.Local{}, Telemetry: telemetry.New(slog.New(slog.DiscardHandler))})
			c.transport.RegisterProtocol("memory", slow(latency))
			ctx, cancel := context.WithTimeout(t.Context(), c.Timeout)
			defer cancel()
			var callers sync.WaitGroup
			for range 200 {
				callers.Go(func() {
					_ = c.Do(ctx, Call{Endpoint: "a", URL: "memory://vendor", Header: http.Header{}, Read: func(int, []byte) error { return nil }})
				})
			}
			callers.Wait()
			if state := c.endpoint("a").breaker.State(); (state == gobreaker.StateOpen) != open {
				t.Errorf("at %v a call, the breaker is %v", latency, state)
			}
		})
	}
}

func TestTheBreakerFailsFastForOneEndpointAndRecoversByItself(t *testing.T) {
	withVendor(t, ratelimit.Rate{}, func(t *testing.T, v *vendor, call func(string) model.Code) {
		v.respond(http.StatusBadGateway, nil)
		for range 20 {
			if code := call("a"); code != model.UpstreamUnavailable {
				t.Fatal(code)
			}
		}
		v.respond(http.StatusOK, nil)
		if start := time.Now(); len(v.calls) != failuresToOpen || call("a") == "" || time.Since(start) > 0 || call("b") != "" {
			t.Errorf("it made %d calls, and is not open for that endpoint alone", len(v.calls))
		}
		time.Sleep(openFor + time.Millisecond)
		if first, second := call("a"), call("a"); first != "" || second != "" {
			t.Errorf("it did not recover: %s, %s", first, second)
		}
	})
}

// forgetful is a Limiter that loses every pause, as a Redis that was flushed does.
type forgetful struct{ reservations int }

func (f *forgetful) Reserve(context.Context, string, ratelimit.Rule, time.Duration) (time.Duration, bool) {
	f.reservations++
	return 0, true
}

func (*forgetful) Pause(context.Context, string, time.Duration) {}

func TestAPauseThatTheLimiterForgetsIsStillHonoredWithoutSpinning(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		limiter := &forgetful{}
		c := New("Vendor", "", Config{Concurrency: 1, Limiter: limiter, Telemetry: telemetry.New(slog.New(slog.DiscardHandler))})
		c.honorPause(t.Context(), "a", http.Header{"Retry-After": {"8"}}, ErrThrottled)
		start := time.Now()
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
		defer cancel()
		if _, err := c.AwaitPermit(ctx, "a"); model.Coded(err).Code != model.RateLimited || time.Since(start) > 0 {
			t.Errorf("with too little time: %v after %v", err, time.Since(start))
		}
		if _, err := c.AwaitPermit(t.Context(), "a"); err != nil || time.Since(start) != 8*time.Second || limiter.reservations != 1 {
			t.Errorf("with enough: %v after %v and %d reservations", err, time.Since(start), limiter.reservations)
		}
	})
}

type countingMeter struct{ calls int }

func (m *countingMeter) Spend() error { m.calls++; return nil }

func TestTheDeprecatedContextFunctionsStillWork(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := New("Vendor", "", Config{Concurrency: 1, Ledger: &ratelimit.Local{}, Telemetry: telemetry.New(slog.New(slog.DiscardHandler))})
		c.transport.RegisterProtocol("memory", &vendor{status: http.StatusInternalServerError})
		turn, err := c.AwaitTurn(t.Context(), "a") // the only one, so a call that did not use it would block
		if err != nil {
			t.Fatal(err)
		}
		meter := &countingMeter{}
		call := Call{Endpoint: "a", URL: "memory://vendor", Header: http.Header{}, Read: func(status int, _ []byte) error { return StatusError(status) }}
		if err := c.Do(Searching(WithMeter(turn.Offer(t.Context()), meter)), call); err == nil || meter.calls != 1 {
			t.Errorf("%d calls gave %v", meter.calls, err)
		}
	})
}
