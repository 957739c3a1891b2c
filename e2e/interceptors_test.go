package e2e

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
)

type interceptor = func(http.ResponseWriter, *http.Request, http.Handler)

// reply responds to the calls whose path ends so, and lets the others through.
func reply(pathEnd string, status int, body string, headers ...string) interceptor {
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if !strings.HasSuffix(r.URL.Path, pathEnd) {
			next.ServeHTTP(w, r)
			return
		}
		for i := 0; i < len(headers); i += 2 {
			w.Header().Set(headers[i], headers[i+1])
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

// rewriting changes the responses to the calls whose path ends so.
func rewriting(pathEnd string, change func(r *http.Request, body string) string) interceptor {
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		r.Header.Del("Accept-Encoding")
		said := httptest.NewRecorder()
		next.ServeHTTP(said, r)
		body := said.Body.String()
		if w.WriteHeader(said.Code); strings.HasSuffix(r.URL.Path, pathEnd) {
			body = change(r, body)
		}
		_, _ = io.WriteString(w, body)
	}
}

// ignoring has the vendor overlook query parameters.
func ignoring(names ...string) interceptor {
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		query := r.URL.Query()
		for _, name := range names {
			query.Del(name)
		}
		r.URL.RawQuery = query.Encode()
		next.ServeHTTP(w, r)
	}
}

// pausing has SureCart ask for a second's pause after each list of subscriptions or products. The next
// batch then gathers while it waits for its permit, so the number of calls is exact. Use it in onFakeClock.
func pausing(vendor interceptor) interceptor {
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if strings.HasSuffix(r.URL.Path, "/subscriptions") || strings.HasSuffix(r.URL.Path, "/products") {
			w.Header().Set("RateLimit-Remaining", "0")
			w.Header().Set("RateLimit-Reset", "1")
		}
		vendor(w, r, next)
	}
}

func faithful(w http.ResponseWriter, r *http.Request, next http.Handler) { next.ServeHTTP(w, r) }

// gate holds calls back until it is opened.
type gate struct {
	arrived chan struct{}
	opened  chan struct{}
	open    func()
}

func newGate(t *testing.T) *gate {
	g := &gate{arrived: make(chan struct{}, 1000), opened: make(chan struct{})}
	g.open = sync.OnceFunc(func() { close(g.opened) })
	t.Cleanup(g.open)
	return g
}

func (g *gate) hold(pathEnd string) interceptor {
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if strings.HasSuffix(r.URL.Path, pathEnd) {
			g.arrived <- struct{}{}
			<-g.opened
		}
		next.ServeHTTP(w, r)
	}
}
