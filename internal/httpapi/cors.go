package httpapi

import (
	"log/slog"
	"net/http"
	"slices"
	"strings"

	"github.com/rs/cors"
)

// withCORS lets pages at the origins in CORS_ORIGINS call the API. An origin may send credentials only if it is
// listed in full, not by a wildcard: a gateway in front may turn a cookie into a token, which any site could then use.
//
// A refused preflight is logged, because a browser does not tell the page why it failed.
func (a *api) withCORS(next http.Handler) http.Handler {
	origins := a.CORSOrigins
	options := cors.Options{
		AllowedOrigins: origins,
		AllowedMethods: []string{http.MethodGet, http.MethodHead, http.MethodPost},
		AllowedHeaders: []string{"*"},
		ExposedHeaders: []string{"Content-Disposition", "ETag", "Retry-After", requestIDHeader},
		MaxAge:         3600,
	}
	others := next
	if len(origins) > 0 { // to the library, an empty list means every origin
		others = cors.New(options).Handler(next)
	}
	options.AllowedOrigins, options.AllowCredentials = nil, true
	options.AllowOriginFunc = func(string) bool { return true }
	listed := cors.New(options).Handler(next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		origin := strings.ToLower(r.Header.Get("Origin"))
		if origin != "*" && slices.Contains(origins, origin) {
			listed.ServeHTTP(w, r)
			return
		}
		others.ServeHTTP(w, r)
		if r.Method == http.MethodOptions && origin != "" && w.Header().Get("Access-Control-Allow-Origin") == "" {
			a.Telemetry.Log.WarnContext(r.Context(), "a browser's preflight was refused; to allow its origin, add it to CORS_ORIGINS",
				slog.String("origin", origin[:min(len(origin), 200)]))
		}
	})
}
