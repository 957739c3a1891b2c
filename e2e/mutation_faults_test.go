package e2e

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// onWrites applies a fault to the calls that are not reads, and counts them.
func onWrites(sent *atomic.Int32, fault interceptor) interceptor {
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if r.Method == http.MethodGet {
			next.ServeHTTP(w, r)
			return
		}
		sent.Add(1)
		fault(w, r, next)
	}
}

// afterEffect lets a call take effect, and then sends the fault in place of its response.
func afterEffect(fault interceptor) interceptor {
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		next.ServeHTTP(httptest.NewRecorder(), r)
		fault(w, r, next)
	}
}

func dropConnection(http.ResponseWriter, *http.Request, http.Handler) { panic(http.ErrAbortHandler) }

func TestAWriteIsSentOnceAndAnUnknownOutcomeIsReadBack(t *testing.T) {
	hang := func(_ http.ResponseWriter, r *http.Request, _ http.Handler) { <-r.Context().Done() }
	for name, c := range map[string]struct {
		fault         interceptor
		code, outcome string
		sent          int32
	}{
		"a lost response":         {afterEffect(dropConnection), "", "done", 1},
		"a 502 after the write":   {afterEffect(reply("", 502, "")), "", "done", 1},
		"an unreadable response":  {afterEffect(reply("", 200, "{")), "", "done", 1},
		"a hang after the write":  {afterEffect(hang), "", "done", 1},
		"a conflict, then a 200":  {once(reply("", 409, "")), "", "done", 2},
		"a lost request":          {dropConnection, "UPSTREAM_UNAVAILABLE", "unknown", 1},
		"a 500":                   {reply("", 500, ""), "UPSTREAM_UNAVAILABLE", "unknown", 1},
		"a 429":                   {reply("", 429, "", "Retry-After", "0"), "RATE_LIMITED", "failed", 1},
		"a 422":                   {reply("", 422, ""), "UPSTREAM_REJECTED", "failed", 1},
		"conflicts":               {reply("", 409, ""), "UPSTREAM_UNAVAILABLE", "failed", 2},
		"a 200 that does nothing": {reply("", 200, `{"id":"`+uuid("acme-0")+`","status":"active"}`), "UPSTREAM_INVALID", "failed", 1},
		"a 504":                   {reply("", 504, ""), "UPSTREAM_UNAVAILABLE", "unknown", 1},
		"an unreadable 200":       {reply("", 200, "{"), "UPSTREAM_INVALID", "unknown", 1},
	} {
		t.Run(name, func(t *testing.T) {
			onFakeClock(t, func(t *testing.T) {
				w := start(t, writable)
				s := w.subscriptions("acme", 1, 1)[0]
				var sent atomic.Int32
				w.sureCart.Intercept(onWrites(&sent, c.fault))
				if a := w.mutate(cancelField, s); c.code == "" {
					a.leaves(true)
				} else {
					a.fails(c.code).has(`{"m":null}`)
				}
				if sent.Load() != c.sent || strings.Count(w.log.String(), `"action":"cancel","outcome":"`+c.outcome) != 1 {
					t.Errorf("it was sent %d times, and the log has\n%s", sent.Load(), w.log)
				}
			})
		})
	}
}

func TestA429OnAWritePausesThatEndpointOnly(t *testing.T) {
	w := start(t, writable)
	both := w.subscriptions("acme", 2, 1)
	w.mutate(cancelField, both[1]).leaves(true)
	var sent atomic.Int32
	w.sureCart.Intercept(onWrites(&sent, reply("/cancel", 429, "", "Retry-After", "60")))
	for range 2 {
		w.mutate(cancelField, both[0]).fails("RATE_LIMITED")
	}
	w.ask(both[0], nextAmounts).ok()
	if w.mutate(resumeField, both[1]).leaves(false); sent.Load() != 3 { // a cancel, a preview and a resume
		t.Errorf("%d calls were not reads", sent.Load())
	}
}

func TestAWriteIsSeenThroughWhenTheCallerHangsUp(t *testing.T) {
	w := start(t, writable, cached)
	s := w.subscriptions("acme", 1, 1)[0]
	w.ask(s, `cancelAtPeriodEnd`).ok()
	ctx, hangUp := context.WithCancel(t.Context())
	gone := make(chan struct{})
	w.server = serve(t, http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		if r.Header.Get("X-Request-Id") == "hangs-up" {
			context.AfterFunc(r.Context(), func() { close(gone) })
		}
		w.Handler.ServeHTTP(out, r)
	}))
	w.sureCart.Intercept(onWrites(new(atomic.Int32), func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		hangUp()
		<-gone
		next.ServeHTTP(out, r)
	}))
	w.mutate(cancelField, s, ctx, header{"X-Request-Id": "hangs-up"})
	w.wantMetric(`billinggraph_operation_seconds_count 2`)
	w.ask(s, `cancelAtPeriodEnd`).ok().want("s.cancelAtPeriodEnd", "true")
	w.wantMetric(`billinggraph_vendor_calls_total{endpoint="cancel",outcome="ok",vendor="SureCart"} 1`)
}

func TestConcurrentWritesWhileAFifthOfVendorCallsFail(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		const customers, clicks = 30, 8
		w := start(t, writable, cached)
		faults := []interceptor{
			reply("", 500, ""), reply("", 429, "", "Retry-After", "0"), dropConnection,
			afterEffect(dropConnection), afterEffect(reply("", 502, "")), afterEffect(reply("", 200, "{")),
		}
		var mu sync.Mutex
		var sent atomic.Int32
		random := rand.New(rand.NewPCG(3, 4))
		flaky := func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			if r.Method != http.MethodGet {
				sent.Add(1)
			}
			mu.Lock()
			n := random.IntN(5 * len(faults))
			mu.Unlock()
			if n < len(faults) {
				faults[n](out, r, next)
				return
			}
			next.ServeHTTP(out, r)
		}
		ids := make([]string, customers)
		for i := range ids {
			ids[i] = w.subscriptions(fmt.Sprint("c", i), 1, 1)[0].ID
		}
		read := func(i int) *response {
			return w.query(`{s:subscription(id:"`+ids[i]+`"){cancelAtPeriodEnd}}`, w.as(fmt.Sprint("c", i)))
		}
		w.sureCart.Intercept(flaky)
		sideBySide(customers*clicks, func(n int) {
			i, cancels := n/clicks, n%2 == 0
			field := map[bool]string{true: cancelField, false: resumeField}[cancels]
			a := w.query(mutation(field, ids[i]), w.as(fmt.Sprint("c", i)), header{"X-Request-Id": fmt.Sprint("click-", n)})
			if len(a.Errors) == 0 {
				a.leaves(cancels)
			}
			read(i)
		})
		w.sureCart.Intercept(nil)

		// Each call is logged with its request, so a write that was sent twice would show there.
		writesBy := map[string]int{}
		for line := range strings.Lines(w.log.String()) {
			if strings.Contains(line, `"endpoint":"cancel"`) || strings.Contains(line, `"endpoint":"resume"`) {
				_, request, _ := strings.Cut(line, `"request_id":`)
				writesBy[request]++
			}
		}
		if len(writesBy) != int(sent.Load()) || len(writesBy) < customers/2 {
			t.Errorf("%d requests made %d writes", len(writesBy), sent.Load())
		}
		for i, id := range ids {
			now, _ := w.sureCart.Subscription(id)
			read(i).ok().want("s.cancelAtPeriodEnd", fmt.Sprint(now.CancelAtPeriodEnd))
		}
	})
}

func TestAWriteThatTimesOutIsLoggedAsUnknown(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := start(t, writable)
		s := w.subscriptions("acme", 1, 1)[0]
		w.sureCart.Intercept(newGate(t).hold("/cancel"))
		if w.mutate(cancelField, s).fails("TIMEOUT"); !strings.Contains(w.log.String(), `"action":"cancel","outcome":"unknown"`) {
			t.Error(w.log)
		}
	})
}

func TestAWriteIsSeenThroughAShutdown(t *testing.T) {
	w := start(t, writable, env{"ADDR": "127.0.0.1:0"})
	w.Config.RequestTimeout = time.Nanosecond // only the shutdown still reads it, and so cuts the request off at once
	s := w.subscriptions("acme", 1, 1)[0]
	ctx, sigterm := context.WithCancel(t.Context())
	cutOff := newGate(t)
	w.sureCart.Intercept(onWrites(new(atomic.Int32), func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		sigterm()
		<-cutOff.opened
		// This gives a Serve that does not wait the time to return. Its real socket rules out the fake clock.
		time.Sleep(100 * time.Millisecond)
		next.ServeHTTP(out, r)
	}))
	err := w.Serve(ctx, func(addr net.Addr) {
		w.server.URL = "http://" + addr.String()
		go func() {
			defer sigterm() // in case it fails before it writes
			defer cutOff.open()
			w.mutate(cancelField, s)
		}()
	})
	if err != nil || !strings.Contains(w.log.String(), `"action":"cancel","outcome":"done"`) {
		t.Errorf("got %v, and the log has\n%s", err, w.log)
	}
}
