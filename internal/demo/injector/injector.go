// Package tap stands in front of a simulated vendor, to observe, limit and disturb the calls it gets.
package injector

import (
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
	At     time.Time
}

// Limits says which calls a vendor turns away, and how.
type Limits struct {
	// MaxConcurrent caps the calls in flight; zero leaves them uncapped.
	MaxConcurrent int
	// Window picks the rate limit that a call counts against.
	Window func(*http.Request) *Window
	// Refuse writes the vendor's 429. wait is zero when the cap on calls in flight was the cause.
	Refuse func(w http.ResponseWriter, r *http.Request, wait time.Duration)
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
	latency     time.Duration
	intercept   func(http.ResponseWriter, *http.Request, http.Handler)
}

// New wraps next. The clock stamps calls and moves the rate windows.
func New(next http.Handler, limits Limits, now func() time.Time) *Injector {
	return &Injector{next: next, limits: limits, now: now}
}

// ServeHTTP counts the call, then applies the limits, the latency and the interceptor, in that order.
func (t *Injector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	window, now := t.limits.Window(r), t.now()

	t.mu.Lock()
	t.count++
	if t.recording {
		t.calls = append(t.calls, Call{r.Method, r.URL.EscapedPath(), r.URL.Query(), r.Header.Clone(), now})
	}
	wait, admitted := t.admit(window, now)
	latency, intercept := t.latency, t.intercept
	t.mu.Unlock()

	if !admitted {
		t.limits.Refuse(w, r, wait)
		return
	}
	defer t.locked(func() { t.inFlight-- })

	if latency > 0 {
		select {
		case <-time.After(latency):
		case <-r.Context().Done():
			return
		}
	}
	if intercept != nil {
		intercept(w, r, t.next)
		return
	}
	t.next.ServeHTTP(w, r)
}

func (t *Injector) admit(window *Window, now time.Time) (wait time.Duration, admitted bool) {
	if t.limits.MaxConcurrent > 0 && t.inFlight >= t.limits.MaxConcurrent {
		t.throttled++
		return 0, false
	}
	if wait := window.take(now); wait > 0 {
		t.throttled++
		return wait, false
	}
	t.inFlight++
	t.maxInFlight = max(t.maxInFlight, t.inFlight)
	return 0, true
}

func (t *Injector) locked(f func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	f()
}

// Record keeps every call from now on. It is off at first so that a long run stays bounded in memory.
func (t *Injector) Record() { t.locked(func() { t.recording = true }) }

// Calls returns the recorded calls in order of arrival.
func (t *Injector) Calls() (calls []Call) {
	t.locked(func() { calls = slices.Clone(t.calls) })
	return calls
}

// Count is the number of calls that arrived, throttled and intercepted ones included.
func (t *Injector) Count() int { return t.read(&t.count) }

// Throttled is the number of calls that the limits answered with a 429.
func (t *Injector) Throttled() int { return t.read(&t.throttled) }

// MaxInFlight is the most calls that were being served at one time.
func (t *Injector) MaxInFlight() int { return t.read(&t.maxInFlight) }

func (t *Injector) read(counter *int) (n int) {
	t.locked(func() { n = *counter })
	return n
}

// Reset forgets the calls and the counts. Recording, latency, the interceptor and the rate windows stay.
func (t *Injector) Reset() {
	t.locked(func() { t.calls, t.count, t.throttled, t.maxInFlight = nil, 0, 0, 0 })
}

// SetLatency delays every admitted call.
func (t *Injector) SetLatency(d time.Duration) { t.locked(func() { t.latency = d }) }

// Intercept hands every admitted call to f, which may answer it or pass it to next; nil removes f.
// No lock is held while f runs, so it may change the vendor's data or this Injector.
func (t *Injector) Intercept(f func(w http.ResponseWriter, r *http.Request, next http.Handler)) {
	t.locked(func() { t.intercept = f })
}
