// Package simtest makes HTTP calls for the simulators' own tests.
package simtest

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

// Get calls a handler with a bearer token. Further headers come as name, value, name, value.
func Get(t testing.TB, h http.Handler, token, target string, headers ...string) *httptest.ResponseRecorder {
	r := httptest.NewRequestWithContext(t.Context(), http.MethodGet, target, http.NoBody)
	r.Header.Set("Authorization", "Bearer "+token)
	for i := 0; i+1 < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return w
}

// Patch calls a handler with a bearer token and a JSON body.
func Patch(t testing.TB, h http.Handler, token, target, body string) *httptest.ResponseRecorder {
	r := httptest.NewRequestWithContext(t.Context(), http.MethodPatch, target, strings.NewReader(body))
	r.Header.Set("Authorization", "Bearer "+token)
	r.Header.Set("Content-Type", "application/json")
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return w
}

// Decode fails the test unless the response has that status and a JSON body that fits T.
func Decode[T any](t testing.TB, w *httptest.ResponseRecorder, status int) (body T) {
	t.Helper()
	if err := json.Unmarshal(w.Body.Bytes(), &body); err != nil || w.Code != status {
		t.Fatalf("got %d %.300s (%v), want JSON with status %d", w.Code, w.Body, err, status)
	}
	return body
}

// Equal reports a difference and lets the test go on.
func Equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
