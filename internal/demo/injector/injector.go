// Package injector wraps a simulated vendor, to record its calls, enforce its limits and inject faults.
package injector

import (
	"bytes"
	"io"
	"net/http"
	"net/url"
	"slices"
	"sync"
	"time"
)

// Call is one request as it arrived.
type Call struct {
	Method string
	Path   string // still escaped, so a slash inside a segment shows
	Query  url.Values
	Header http.Header
	Body   string
	At     time.Time
}

// Limits says which calls a vendor refuses, and how.
type Limits struct {
	// MaxConcurrent caps the calls in flight; zero leaves them uncapped.
	MaxConcurrent int
	// Pool, if set, names the pool that a call counts against and gives its cap. The pool "" has MaxConcurrent.
	Pool func(*http.Request) (name string, maxConcurrent int)
	// Window picks the rate limit that a call counts against.
	Window func(*http.Request) *Window
	// SetHeaders, if set, reports the limits on every response, a 429 included.
	SetHeaders func(http.Header, Usage)
	// Refuse writes the vendor's 429.
	Refuse func(http.ResponseWriter, Usage)
}

// Usage is how the limits stand once a call has been admitted or refused.
type Usage struct {
	Rate RateUsage
	// Pool is the call's pool, and ConcurrencyRemaining how many more calls may be in flight there.
	Pool                 string
	ConcurrencyRemaining int
	// OverConcurrency is true when the pool's cap refused the call.
	OverConcurrency bool
}

// Injector is a handler that wraps another. It is safe for concurrent use.
type Injector struct {
	next   http.Handler
	limits Limits
	now    func() time.Time

	mu          sync.Mutex
	recording   bool
	calls       []Call
	count       int
	throttled   int
	inFlight    int
	maxInFlight int
	byPool      map[string]int // calls in flight
	otherCalls  map[string]int // by pool
	latency     time.Duration
	intercept   func(http.ResponseWriter, *http.Request, http.Handler)
}

// New wraps next. The clock gives calls their time and moves the rate windows.
func New(next http.Handler, limits Limits, now func() time.Time) *Injector {
	return &Injector{next: next, limits: limits, now: now, byPool: map[string]int{}, otherCalls: map[string]int{}}
}

// ServeHTTP counts the call, then applies the limits, the latency and the interceptor, in that order.
func (in *Injector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body := in.copyBody(r)
	window, now := in.limits.Window(r), in.now()

	in.mu.Lock()
	in.count++
	if in.recording {
		in.calls = append(in.calls, Call{r.Method, r.URL.EscapedPath(), r.URL.Query(), r.Header.Clone(), body, now})
	}
	usage, admitted := in.admit(r, window, now)
	latency, intercept := in.latency, in.intercept
	in.mu.Unlock()

	if in.limits.SetHeaders != nil {
		in.limits.SetHeaders(w.Header(), usage)
	}
	if !admitted {
		in.limits.Refuse(w, usage)
		return
	}
	defer in.locked(func() { in.inFlight--; in.byPool[usage.Pool]-- })

	if latency > 0 {
		select {
		case <-time.After(latency):
		case <-r.Context().Done():
			return
		}
	}
	if intercept != nil {
		intercept(w, r, in.next)
		return
	}
	in.next.ServeHTTP(w, r)
}

// copyBody returns the request's body if calls are being recorded, and leaves it for the handler to read.
func (in *Injector) copyBody(r *http.Request) string {
	var recording bool
	in.locked(func() { recording = in.recording })
	if !recording || r.Body == nil {
		return ""
	}
	body, _ := io.ReadAll(r.Body) // if the caller hangs up, the handler gets what had arrived
	r.Body = io.NopCloser(bytes.NewReader(body))
	return string(body)
}

func (in *Injector) admit(r *http.Request, window *Window, now time.Time) (usage Usage, admitted bool) {
	pool, places := "", in.limits.MaxConcurrent
	if in.limits.Pool != nil {
		pool, places = in.limits.Pool(r)
	}
	free := places - in.otherCalls[pool] - in.byPool[pool]
	overConcurrency := places > 0 && free <= 0
	admitted = !window.full(now) && !overConcurrency
	if admitted {
		window.add(now)
		free--
		in.inFlight++
		in.byPool[pool]++
		in.maxInFlight = max(in.maxInFlight, in.inFlight)
	} else {
		in.throttled++
	}
	return Usage{window.usage(now), pool, max(0, free), overConcurrency}, admitted
}

func (in *Injector) locked(f func()) {
	in.mu.Lock()
	defer in.mu.Unlock()
	f()
}

// Record keeps every call from now on. It is off at first so that a long run stays bounded in memory.
func (in *Injector) Record() { in.locked(func() { in.recording = true }) }

// Calls returns the recorded calls in order of arrival.
func (in *Injector) Calls() (calls []Call) {
	in.locked(func() { calls = slices.Clone(in.calls) })
	return calls
}

// Count is the number of calls that arrived, throttled and intercepted ones included.
func (in *Injector) Count() int { return in.read(&in.count) }

// Throttled is the number of calls that the limits refused with a 429.
func (in *Injector) Throttled() int { return in.read(&in.throttled) }

// MaxInFlight is the most calls that were being served at one time.
func (in *Injector) MaxInFlight() int { return in.read(&in.maxInFlight) }

func (in *Injector) read(counter *int) (n int) {
	in.locked(func() { n = *counter })
	return n
}

// Reset forgets the calls and the counts. Recording, latency, the interceptor and the rate windows stay.
func (in *Injector) Reset() {
	in.locked(func() { in.calls, in.count, in.throttled, in.maxInFlight = nil, 0, 0, 0 })
}

// SetOtherCalls makes other integrations keep n calls in flight, which count against Limits.MaxConcurrent.
func (in *Injector) SetOtherCalls(n int) { in.SetOtherCallsIn("", n) }

// SetOtherCallsIn is SetOtherCalls for a pool that Limits.Pool names.
func (in *Injector) SetOtherCallsIn(pool string, n int) {
	in.locked(func() { in.otherCalls[pool] = n })
}

// SetLatency delays every admitted call.
func (in *Injector) SetLatency(d time.Duration) { in.locked(func() { in.latency = d }) }

// Intercept hands every admitted call to f, which may respond to it or pass it to next; nil removes f.
// No lock is held while f runs, so it may change the vendor's data or this Injector.
func (in *Injector) Intercept(f func(w http.ResponseWriter, r *http.Request, next http.Handler)) {
	in.locked(func() { in.intercept = f })
}
