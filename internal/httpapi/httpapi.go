// Package httpapi has the server's routes, and implements GraphQL over HTTP.
package httpapi

import (
	"crypto/rand"
	"io"
	"net"
	"net/http"
	"net/netip"
	"regexp"
	"strings"

	"github.com/klauspost/compress/gzhttp"

	"billinggraph/graph"
	"billinggraph/internal/auth"
	"billinggraph/internal/engine"
	"billinggraph/internal/engine/memory"
	"billinggraph/internal/httpapi/spool"
	"billinggraph/internal/ratelimit"
	"billinggraph/internal/telemetry"
	"billinggraph/loaders"
)

// MaxBodyBytes bounds a request's body, and the query string of a GET.
const MaxBodyBytes = 256 << 10

// Config is what the routes work with.
type Config struct {
	Engine    *engine.Engine
	Auth      *auth.Authenticator
	Loaders   *loaders.Loaders
	Telemetry *telemetry.Telemetry

	// Each caller who is not staff has CallerRate in Limiter, under Namespace.
	Limiter    ratelimit.Limiter
	CallerRate ratelimit.Rate
	Namespace  string

	CORSOrigins []string
	// LocalOnly refuses any Host that is not a name of loopback.
	LocalOnly bool
	// Playground is nil and WebhookSecret empty where that route is off.
	Playground    http.Handler
	WebhookSecret string
	// Stopping is closed when the server begins to shut down.
	Stopping <-chan struct{}
}

type api struct {
	Config
	memory *memory.Budget
	files  spool.Spool // the PDFs that wait for their readers
}

// New returns the handler of all routes.
func New(cfg Config) (http.Handler, error) {
	a := &api{Config: cfg, memory: memory.NewBudget()}
	compress, err := gzhttp.NewWrapper(gzhttp.EnableZstd(false))
	if err != nil {
		return nil, err
	}
	mux := http.NewServeMux()
	mux.HandleFunc("/graphql", a.graphQL)
	mux.HandleFunc("GET /invoices/{id}/pdf", a.invoicePDF)
	mux.HandleFunc("GET /healthz", text("ok\n"))
	mux.HandleFunc("GET /readyz", a.ready)
	if cfg.Engine.Introspection {
		mux.Handle("GET /schema.graphql", compress(text(graph.SDL())))
	}
	if cfg.Playground != nil {
		mux.Handle("GET /{$}", compress(cfg.Playground))
	}
	if cfg.WebhookSecret != "" {
		mux.HandleFunc("POST "+webhookPath, a.sureCartWebhook)
	}
	return a.checkRequest(a.withCORS(mux)), nil
}

// ready tells a load balancer whether to send requests here. It does not ask the vendors, since
// taking every replica out of service would not fix their outage.
func (a *api) ready(w http.ResponseWriter, r *http.Request) {
	select {
	case <-a.Stopping:
		http.Error(w, "shutting down", http.StatusServiceUnavailable)
	default:
		text("ok\n")(w, r)
	}
}

const requestIDHeader = "X-Request-Id"

// usableRequestID matches the ids that are safe both in a log and in Zuora-Track-Id.
var usableRequestID = regexp.MustCompile(`^[A-Za-z0-9._-]{1,64}$`)

// checkRequest gives each request its id, and refuses a foreign Host if the server is LocalOnly. It also
// drops a trailing slash, since a redirect would turn a POST into a GET.
func (a *api) checkRequest(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		id := r.Header.Get(requestIDHeader)
		if id == "" || !usableRequestID.MatchString(id) {
			id = rand.Text()
		}
		w.Header().Set(requestIDHeader, id)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		if len(r.URL.Path) > 1 {
			r.URL.Path = strings.TrimSuffix(r.URL.Path, "/")
		}
		// This stops DNS rebinding, by which any web page could reach loopback. Webhooks are exempt: they
		// are signed, and come through a tunnel under the tunnel's name.
		if a.LocalOnly && !IsLoopback(r.Host) && r.URL.Path != webhookPath {
			http.Error(w, "with auth disabled, this server accepts only localhost as the Host", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r.WithContext(telemetry.WithRequestID(r.Context(), id)))
	})
}

// IsLoopback reports whether a host, with or without a port, can only be this machine.
func IsLoopback(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	if address, err := netip.ParseAddr(strings.Trim(host, "[]")); err == nil {
		return address.IsLoopback()
	}
	return strings.EqualFold(host, "localhost")
}

func text(body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		_, _ = io.WriteString(w, body)
	}
}
