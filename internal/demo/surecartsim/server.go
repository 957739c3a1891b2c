// Package surecartsim simulates the part of SureCart's REST API that reads subscriptions and what they link to.
package surecartsim

import (
	"cmp"
	"crypto/rand"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"billinggraph/internal/demo/injector"
	"billinggraph/internal/demo/wire"
)

// Options describes a store.
type Options struct {
	// Token is the secret key.
	Token string
	// ExpandedPeriodsOldestFirst makes expand[]=periods give the oldest 20 instead of the newest.
	// SureCart does not say which it is.
	ExpandedPeriodsOldestFirst bool

	// RateLimit calls are allowed in any RateWindow (ten seconds when zero), and MaxConcurrent at once.
	// Zero enforces nothing.
	RateLimit     int
	RateWindow    time.Duration
	MaxConcurrent int
}

// Server is one store, and an http.Handler.
type Server struct {
	*injector.Injector
	options Options
	store   *store
	sender  *wire.Sender
}

// New returns a store with no records.
func New(options Options) *Server {
	s := &Server{options: options, store: newStore(), sender: wire.NewSender()}

	mux := http.NewServeMux()
	for k := range s.store.tables {
		mux.Handle("GET "+k.path(), s.guard(k, s.list))
		if k != periodKind { // SureCart documents no read of one period
			mux.Handle("GET "+k.path()+"/{id}", s.guard(k, s.retrieve))
		}
	}
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		fail(w, notFound("route", "No route matches "+r.URL.EscapedPath()))
	})

	calls := injector.NewWindow(options.RateLimit, cmp.Or(options.RateWindow, 10*time.Second))
	window := func(*http.Request) *injector.Window { return calls }
	s.Injector = injector.New(mux, injector.Limits{MaxConcurrent: options.MaxConcurrent, Window: window, Refuse: throttle}, time.Now)
	return s
}

// ServeHTTP stamps the answer before the tap sees the call, so throttled and intercepted ones have an id too.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("X-Request-Id", ID(rand.Text()))
	s.Injector.ServeHTTP(w, r)
}

// call is a request that has passed the checks common to all endpoints.
type call struct {
	*http.Request
	kind    kind
	query   url.Values
	encoder encoder
}

func (s *Server) guard(k kind, endpoint func(http.ResponseWriter, *call) *failure) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		query := r.URL.Query()
		wanted, f := parseExpansions(query["expand[]"])
		if s.options.Token == "" || r.Header.Get("Authorization") != "Bearer "+s.options.Token {
			f = &failure{status: http.StatusUnauthorized, kind: "unauthorized", code: "token.invalid", message: "The secret key is not valid."}
		}
		if f == nil {
			f = endpoint(w, &call{r, k, query, encoder{store: s.store, oldestFirst: s.options.ExpandedPeriodsOldestFirst, wanted: wanted}})
		}
		if f != nil {
			fail(w, f)
		}
	}
}

func (s *Server) list(w http.ResponseWriter, c *call) *failure {
	page, err := wire.ParsePage(c.query, "limit")
	if err != nil {
		return invalid("pagination", err.Error())
	}
	selected, f := parseFilter(c.kind, c.query)
	if f != nil {
		return f
	}
	s.send(w, c, func(b []byte) []byte {
		rows := s.store.matching(c.kind, selected)
		if c.query.Get("sort") == "created_at:asc" {
			slices.Reverse(rows)
		}
		return c.encoder.list(b, c.kind, rows, page)
	})
	return nil
}

func (s *Server) retrieve(w http.ResponseWriter, c *call) *failure {
	id := c.PathValue("id")
	s.store.mu.RLock()
	o := s.store.tables[c.kind].byID[strings.ToLower(id)]
	s.store.mu.RUnlock()
	if o == nil {
		return notFound(string(c.kind), "There is no "+string(c.kind)+" with the id "+id)
	}
	s.send(w, c, func(b []byte) []byte { return c.encoder.object(b, o) })
	return nil
}

// send holds the lock while it renders but not while it writes, so a slow reader cannot hold up Put.
func (s *Server) send(w http.ResponseWriter, c *call, render func([]byte) []byte) {
	s.sender.Send(w, c.Request, func(b []byte) []byte {
		s.store.mu.RLock()
		defer s.store.mu.RUnlock()
		return render(b)
	})
}
