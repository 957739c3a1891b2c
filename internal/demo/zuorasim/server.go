// Package zuorasim simulates Zuora's REST API: invoices, and commitments in either of their generations.
package zuorasim

import (
	"cmp"
	"crypto/rand"
	"net/http"
	"strings"
	"sync/atomic"
	"time"
	"unicode"

	"billinggraph/internal/demo/injector"
	"billinggraph/internal/demo/wire"
)

const tokenPath = "/oauth/token"

// Options describes a tenant. Most of them pick one interpretation of what Zuora leaves undocumented.
type Options struct {
	Generation Generation

	ClientID, ClientSecret string
	// Token is a bearer token that never expires and survives RevokeTokens.
	Token string
	// TokenLifetime is an hour when zero.
	TokenLifetime time.Duration

	// ErrorsAs200 sends errors with HTTP 200, as older tenants do. 429s and the token call keep their status.
	ErrorsAs200 bool
	// DatesByContainment selects the periods inside a range instead of those that overlap it.
	DatesByContainment bool
	// TotalIsPageCount makes total count the rows of the page instead of the whole list.
	TotalIsPageCount bool
	// RefuseBalance acts as a tenant that skips commitment evaluation.
	RefuseBalance bool
	// RefuseInvoices acts as a tenant whose API user may not read invoices.
	RefuseInvoices bool
	// KeysetCursors makes Object Query's cursors name a row instead of an offset.
	KeysetCursors bool

	// RateLimit calls are allowed in any RateWindow (a minute when zero), and MaxConcurrent at once in the default pool.
	// Zero enforces nothing. Token calls have their own limit of 100 a minute instead of RateLimit.
	RateLimit     int
	RateWindow    time.Duration
	MaxConcurrent int
	// OmitConcurrencyHeader enforces MaxConcurrent without sending Concurrency-Limit-Remaining.
	OmitConcurrencyHeader bool

	// Now is time.Now when nil.
	Now func() time.Time
	// TimeZone decides which day is today, and so which periods have a balance. It is UTC when nil.
	TimeZone *time.Location
}

// Server is one tenant, and an http.Handler.
type Server struct {
	*injector.Injector
	options  Options
	store    store
	invoices invoiceStore
	tokens   tokens
	sender   *wire.Sender

	cursorEpoch atomic.Int32 // how often ExpireCursors has been called
}

// New returns a tenant with no records.
func New(options Options) *Server {
	if options.Now == nil {
		options.Now = time.Now
	}
	options.TimeZone = cmp.Or(options.TimeZone, time.UTC)
	options.TokenLifetime = cmp.Or(options.TokenLifetime, time.Hour)
	options.RateWindow = cmp.Or(options.RateWindow, time.Minute)
	s := &Server{
		options:  options,
		store:    store{byKey: map[string]*record{}, byAccount: map[string][]*record{}},
		invoices: invoiceStore{accounts: map[string]accountJSON{}, byKey: map[string]*invoiceRecord{}, pdfs: map[string][]string{}},
		tokens:   tokens{expiry: map[string]time.Time{}},
		sender:   wire.NewSender(),
	}

	prefix, balance := options.Generation.paths()
	mux := http.NewServeMux()
	mux.HandleFunc("POST "+tokenPath, s.issueToken)
	mux.Handle("GET "+prefix, s.guard(s.listCommitments))
	mux.Handle("GET "+prefix+"/periods", s.guard(s.listPeriods))
	mux.Handle("GET "+prefix+"/{key}", s.guard(s.getCommitment))
	mux.Handle("GET "+prefix+"/{key}/schedules", s.guard(s.listSchedules))
	mux.Handle("GET "+prefix+"/{key}/"+balance, s.guard(s.listBalances))
	s.routeInvoices(mux)
	mux.Handle("/", s.guard(noEndpoint))

	s.Injector = injector.New(mux, s.limits(), options.Now)
	return s
}

// ServeHTTP sets the request id before the injector runs, so that throttled and intercepted calls have one too.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Zuora-Request-Id", rand.Text())
	if id := r.Header.Get("Zuora-Track-Id"); id != "" && validTrackID(id) {
		w.Header().Set("Zuora-Track-Id", id)
	}
	s.Injector.ServeHTTP(w, r)
}

// guard checks the bearer token and the track id before it runs an endpoint.
func (s *Server) guard(endpoint func(http.ResponseWriter, *http.Request) *failure) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var f *failure
		switch {
		case !s.authorized(r):
			f = &failure{http.StatusUnauthorized, codeAuthentication, "Authentication error"}
		case !validTrackID(r.Header.Get("Zuora-Track-Id")):
			f = invalid("Zuora-Track-Id must be at most 64 ASCII characters, with no colon, semicolon or quote.")
		default:
			f = endpoint(w, r)
		}
		if f != nil {
			s.fail(w, f)
		}
	}
}

func validTrackID(id string) bool {
	return len(id) <= 64 && !strings.ContainsAny(id, `:;"'`) &&
		!strings.ContainsFunc(id, func(r rune) bool { return r > unicode.MaxASCII })
}
