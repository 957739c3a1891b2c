package e2e

import (
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAutomaticPersistedQueriesWorkOverGetAndPost(t *testing.T) {
	w := start(t)
	for query, send := range map[string]func(vars, ...any) *response{`{a:__typename}`: w.get, `{a: __typename}`: w.post} {
		a := send(vars{"extensions": persisted(query)}, header{"Accept": "application/graphql-response+json"}).wantStatus(http.StatusOK).fails("PERSISTED_QUERY_NOT_FOUND")
		if a.Errors[0].Message != "PersistedQueryNotFound" || !strings.Contains(a.header.Get("Cache-Control"), "no-store") || a.header.Get("ETag") != "" {
			t.Errorf("an unknown hash gives %v with %v", a, a.header)
		}
		send(vars{"extensions": persisted(query), "query": `{evil:__typename}`}).fails("BAD_USER_INPUT", "sha256Hash")
		send(vars{"extensions": persisted(query), "query": query}).is(`{"a":"Query"}`)
		send(vars{"extensions": persisted(query)}).is(`{"a":"Query"}`)
	}
}

func TestCallersWhoAreNotStaffRunOnlyTrustedDocuments(t *testing.T) {
	const trusted, other = `{viewer{isStaff}}`, `{viewer{accounts{number}}}`
	manifest := filepath.Join(t.TempDir(), "manifest.json")
	if err := os.WriteFile(manifest, []byte(toJSON(vars{"relay-id": trusted})), 0o600); err != nil {
		t.Fatal(err)
	}
	w := start(t, cached, env{"TRUSTED_DOCUMENTS": manifest})
	for _, request := range []vars{{"query": trusted}, {"id": "relay-id"}, {"doc_id": "relay-id"}, {"documentId": "sha256:" + hashOf(trusted)}, {"extensions": persisted(trusted)}} {
		w.post(request, w.as("acme")).is(`{"viewer":{"isStaff":false}}`)
		w.get(request, w.as("acme")).is(`{"viewer":{"isStaff":false}}`)
	}
	for _, request := range []vars{{"query": other, "extensions": persisted(other)}, {"query": other}, {"extensions": persisted(other)}, {"query": standardIntrospection}} {
		w.post(request).ok()
		w.post(request, w.as("acme")).fails("FORBIDDEN")
	}
	w.post(vars{"query": other, "documentId": "relay-id"}, w.as("acme")).fails("BAD_USER_INPUT")
}

func hashOf(query string) string {
	sum := sha256.Sum256([]byte(query))
	return hex.EncodeToString(sum[:])
}

func persisted(query string) vars {
	return vars{"persistedQuery": vars{"version": 1, "sha256Hash": hashOf(query)}}
}
