package injector_test

import (
	"net/http"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"billinggraph/internal/demo/injector"
	"billinggraph/internal/demo/simtest"
)

func newTap(perMinute, atOnce int, now func() time.Time) *injector.Injector {
	window := injector.NewWindow(perMinute, time.Minute)
	return injector.New(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}), injector.Limits{
		MaxConcurrent: atOnce,
		Window:        func(*http.Request) *injector.Window { return window },
		Refuse: func(w http.ResponseWriter, _ *http.Request, _ time.Duration) {
			w.WriteHeader(http.StatusTooManyRequests)
		},
	}, now)
}

func TestCallsAreAlwaysCountedButKeptOnlyOnRequest(t *testing.T) {
	h := newTap(0, 0, time.Now)
	simtest.Get(t, h, "", "/early")
	h.Record()
	simtest.Get(t, h, "", "/a%2Fb?page=2")

	simtest.Equal(t, "count", h.Count(), 2)
	simtest.Equal(t, "recorded", len(h.Calls()), 1)
	simtest.Equal(t, "path", h.Calls()[0].Path, "/a%2Fb")
	simtest.Equal(t, "query", h.Calls()[0].Query.Get("page"), "2")
	h.Reset()
	simtest.Equal(t, "after reset", h.Count()+len(h.Calls()), 0)
}

func TestAnInterceptorCanRemoveItself(t *testing.T) {
	h := newTap(0, 0, time.Now)
	h.Intercept(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		h.Intercept(nil)
		w.WriteHeader(http.StatusBadGateway)
	})
	simtest.Equal(t, "first", simtest.Get(t, h, "", "/").Code, 502)
	simtest.Equal(t, "second", simtest.Get(t, h, "", "/").Code, 200)
	simtest.Equal(t, "count", h.Count(), 2)
}

func TestTheRateWindowSlides(t *testing.T) {
	var second int64
	h := newTap(2, 0, func() time.Time { return time.Unix(second, 0) })
	for _, step := range [][2]int{{0, 200}, {50, 200}, {59, 429}, {60, 200}, {61, 429}, {110, 200}} {
		second = int64(step[0])
		simtest.Equal(t, time.Duration(second*1e9).String(), simtest.Get(t, h, "", "/").Code, step[1])
	}
	simtest.Equal(t, "throttled", h.Throttled(), 2)
}

func TestCallsOverTheCapAreRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newTap(0, 3, time.Now)
		h.SetLatency(time.Second)
		var calls sync.WaitGroup
		for range 5 {
			calls.Go(func() { simtest.Get(t, h, "", "/") })
		}
		calls.Wait()
		simtest.Equal(t, "most in flight", h.MaxInFlight(), 3)
		simtest.Equal(t, "throttled", h.Throttled(), 2)
		simtest.Equal(t, "once they have ended", simtest.Get(t, h, "", "/").Code, 200)
	})
}
