package httpapi

import (
	"net/http"
	"slices"
	"strings"

	"github.com/rs/cors"
)

// withCORS lets pages at these origins call the API. Only one that is listed by its full name may send
// credentials: a gateway in front may turn a cookie into a token, which any site could then use.
func withCORS(origins []string, next http.Handler) http.Handler {
	options := cors.Options{
		AllowedOrigins: origins,
		AllowedMethods: []string{http.MethodGet, http.MethodPost},
		AllowedHeaders: []string{"*"},
		ExposedHeaders: []string{"Content-Disposition", "ETag", "Retry-After", requestIDHeader},
		MaxAge:         3600,
	}
	others := cors.New(options).Handler(next)
	options.AllowedOrigins, options.AllowCredentials = nil, true
	options.AllowOriginFunc = func(string) bool { return true }
	listed := cors.New(options).Handler(next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if origin := strings.ToLower(r.Header.Get("Origin")); origin != "*" && slices.Contains(origins, origin) {
			listed.ServeHTTP(w, r)
		} else {
			others.ServeHTTP(w, r)
		}
	})
}
