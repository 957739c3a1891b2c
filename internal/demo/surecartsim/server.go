// Package surecartsim simulates the part of SureCart's REST API that reads subscriptions and what they
// link to, previews their next charge, and cancels and resumes them.
package surecartsim

import (
	"cmp"
	"crypto/rand"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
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
	// MaxExpandDepth is how many levels expand[] inlines; deeper links stay ids. Zero is any depth.
	MaxExpandDepth int
	// RefuseDeepExpand makes a name that only applies below MaxExpandDepth a 422 instead.
	RefuseDeepExpand bool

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
	writes  atomic.Int64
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
	for _, k := range []kind{accountKind, portalProtocolKind, subscriptionProtocolKind} {
		mux.Handle("GET /v1/"+string(k), s.guard(k, s.retrieveRules))
	}
	mux.Handle("PATCH /v1/subscriptions/{id}", s.guard(subscriptionKind, s.update))
	mux.Handle("PATCH /v1/subscriptions/{id}/cancel", s.guard(subscriptionKind, s.cancel))
	mux.Handle("PATCH /v1/subscriptions/{id}/upcoming_period", s.guard(periodKind, s.preview))
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		fail(w, notFound("route", "No route matches "+r.URL.EscapedPath()))
	})

	calls := injector.NewWindow(options.RateLimit, cmp.Or(options.RateWindow, 10*time.Second))
	window := func(*http.Request) *injector.Window { return calls }
	limits := injector.Limits{MaxConcurrent: options.MaxConcurrent, Window: window, Refuse: throttle}
	s.Injector = injector.New(mux, limits, time.Now)
	return s
}

// ServeHTTP sets the request id before the injector runs, so that throttled and intercepted calls have one too.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("X-Request-Id", ID(rand.Text()))
	s.Injector.ServeHTTP(w, r)
}

// call is a request that has passed the checks common to all endpoints.
type call struct {
	*http.Request
	kind    kind // of the objects in the response
	query   url.Values
	encoder encoder
}

func (c *call) id() string { return strings.ToLower(c.PathValue("id")) }

func (c *call) notFound(k kind) *failure {
	return notFound(string(k), "There is no "+string(k)+" with the id "+c.PathValue("id"))
}

// guard runs the checks common to all endpoints before one that responds with objects of kind k.
func (s *Server) guard(k kind, endpoint func(http.ResponseWriter, *call) *failure) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		c, f := s.parseCall(k, r)
		if f == nil {
			f = endpoint(w, c)
		}
		if f != nil {
			fail(w, f)
		}
	}
}

func (s *Server) parseCall(k kind, r *http.Request) (*call, *failure) {
	if s.options.Token == "" || r.Header.Get("Authorization") != "Bearer "+s.options.Token {
		return nil, unauthorized()
	}
	query, maxDepth := r.URL.Query(), s.options.MaxExpandDepth
	wanted, f := parseExpansions(query["expand[]"])
	if f == nil && s.options.RefuseDeepExpand && maxDepth > 0 {
		f = checkDepth(k, wanted, maxDepth)
	}
	e := encoder{store: s.store, oldestFirst: s.options.ExpandedPeriodsOldestFirst, maxDepth: maxDepth, wanted: wanted}
	return &call{r, k, query, e}, f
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
	s.store.mu.RLock()
	o := s.store.tables[c.kind].byID[c.id()]
	s.store.mu.RUnlock()
	if o == nil {
		return c.notFound(c.kind)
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
