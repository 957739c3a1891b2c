// Package httpapi is the server's HTTP face: its routes, and GraphQL over HTTP.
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
	"github.com/rs/cors"

	"billinggraph/graph"
	"billinggraph/internal/auth"
	"billinggraph/internal/engine"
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

type api struct{ Config }

// New returns the handler of all routes.
func New(cfg Config) (http.Handler, error) {
	a := &api{cfg}
	mux := http.NewServeMux()
	mux.HandleFunc("/graphql", a.graphQL)
	mux.HandleFunc("GET /healthz", text("ok\n"))
	mux.HandleFunc("GET /readyz", a.ready)
	if cfg.Engine.Introspection {
		mux.HandleFunc("GET /schema.graphql", text(graph.SDL()))
	}
	if cfg.Playground != nil {
		mux.Handle("GET /{$}", cfg.Playground)
	}
	if cfg.WebhookSecret != "" {
		mux.HandleFunc("POST "+webhookPath, a.sureCartWebhook)
	}

	// Parts of an answer must leave as they are written, so they are not compressed.
	compress, err := gzhttp.NewWrapper(gzhttp.ExceptContentTypes([]string{"multipart/mixed"}), gzhttp.EnableZstd(false))
	if err != nil {
		return nil, err
	}
	handler := http.Handler(compress(mux))
	if len(cfg.CORSOrigins) > 0 {
		handler = cors.New(cors.Options{
			AllowedOrigins: cfg.CORSOrigins,
			AllowedMethods: []string{http.MethodGet, http.MethodPost},
			AllowedHeaders: []string{"*"},
			ExposedHeaders: []string{"ETag", "Retry-After", requestIDHeader},
			MaxAge:         3600,
		}).Handler(handler)
	}
	return a.admit(handler), nil
}

// ready tells a load balancer whether to send requests here. It does not ask the vendors, since
// taking every replica out of service would not mend their outage.
func (a *api) ready(w http.ResponseWriter, r *http.Request) {
	select {
	case <-a.Stopping:
		http.Error(w, "shutting down", http.StatusServiceUnavailable)
	default:
		text("ok\n")(w, r)
	}
}

const requestIDHeader = "X-Request-Id"

// usableRequestID is what both a log and Zuora-Track-Id can carry.
var usableRequestID = regexp.MustCompile(`^[A-Za-z0-9._-]{1,64}$`)

// admit gives each request its id, and turns away one for a foreign host.
func (a *api) admit(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		id := r.Header.Get(requestIDHeader)
		if id == "" || !usableRequestID.MatchString(id) {
			id = rand.Text()
		}
		w.Header().Set(requestIDHeader, id)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		// Any web page can reach loopback by pointing a name of its own at it. Webhooks are signed,
		// and come through a tunnel under the tunnel's name.
		if a.LocalOnly && !IsLoopback(r.Host) && r.URL.Path != webhookPath {
			http.Error(w, "with auth disabled, this server answers only as localhost", http.StatusForbidden)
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
