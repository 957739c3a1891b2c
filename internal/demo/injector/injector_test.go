package injector_test

import (
	"io"
	"net/http"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"billinggraph/internal/demo/injector"
	"billinggraph/internal/demo/simtest"
)

func newInjector(perMinute, atOnce int, now func() time.Time) *injector.Injector {
	window := injector.NewWindow(perMinute, time.Minute)
	return injector.New(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}), injector.Limits{
		MaxConcurrent: atOnce,
		Window:        func(*http.Request) *injector.Window { return window },
		Refuse: func(w http.ResponseWriter, _ injector.Usage) {
			w.WriteHeader(http.StatusTooManyRequests)
		},
	}, now)
}

func TestCallsAreAlwaysCountedButKeptOnlyOnRequest(t *testing.T) {
	h := newInjector(0, 0, time.Now)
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

func TestARecordedBodyStillReachesTheHandler(t *testing.T) {
	h := newInjector(0, 0, time.Now)
	h.Record()
	h.Intercept(func(w http.ResponseWriter, r *http.Request, _ http.Handler) { _, _ = io.Copy(w, r.Body) })
	simtest.Equal(t, "handled", simtest.Patch(t, h, "", "/", `{"a":1}`).Body.String(), `{"a":1}`)
	simtest.Equal(t, "recorded", h.Calls()[0].Body, `{"a":1}`)
}

func TestAnInterceptorCanRemoveItself(t *testing.T) {
	h := newInjector(0, 0, time.Now)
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
	h := newInjector(2, 0, func() time.Time { return time.Unix(second, 0) })
	for _, step := range [][2]int{{0, 200}, {50, 200}, {59, 429}, {60, 200}, {61, 429}, {110, 200}} {
		second = int64(step[0])
		simtest.Equal(t, time.Duration(second*1e9).String(), simtest.Get(t, h, "", "/").Code, step[1])
	}
	simtest.Equal(t, "throttled", h.Throttled(), 2)
}

func TestCallsOverTheCapAreRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newInjector(0, 3, time.Now)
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
