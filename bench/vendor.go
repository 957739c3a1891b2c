package main

import (
	"net/http"
	"time"

	"billinggraph/internal/demo/injector"
	"billinggraph/internal/ratelimit"
)

// vendorBehavior is how a scenario's vendor treats every contender.
type vendorBehavior struct {
	latency time.Duration
	limit   ratelimit.Rate
	noGzip  bool
}

// wrap applies the behavior to a simulator. Each run gets its own wrapper, so that it does not have to
// wait for the last run's calls to leave the rate limit's window.
func (b vendorBehavior) wrap(simulator http.Handler) *injector.Injector {
	window := injector.NewWindow(b.limit.Count, b.limit.Per)
	vendor := injector.New(simulator, injector.Limits{
		Window: func(*http.Request) *injector.Window { return window },
		Refuse: func(w http.ResponseWriter, _ injector.Usage) { w.WriteHeader(http.StatusTooManyRequests) },
	}, time.Now)
	vendor.SetLatency(b.latency)
	if b.noGzip {
		vendor.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			r.Header.Del("Accept-Encoding")
			next.ServeHTTP(w, r)
		})
	}
	return vendor
}
