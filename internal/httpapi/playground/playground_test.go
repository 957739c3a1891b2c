package playground_test

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"billinggraph/internal/httpapi/playground"
)

func get(t *testing.T) *httptest.ResponseRecorder {
	t.Helper()
	page := httptest.NewRecorder()
	playground.New(false).ServeHTTP(page, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", nil))
	return page
}

func element(page *httptest.ResponseRecorder, startTag string) string {
	_, rest, _ := strings.Cut(page.Body.String(), startTag)
	content, _, _ := strings.Cut(rest, "</s") // </script> or </style>
	return strings.ReplaceAll(content, "\r\n", "\n")
}

func TestPolicyAllowsInlineCodeOnlyByHash(t *testing.T) {
	page := get(t)
	policy := page.Header().Get("Content-Security-Policy")
	if !strings.HasPrefix(policy, "default-src 'none';") || strings.Contains(policy, "unsafe") {
		t.Errorf("the policy is not strict: %s", policy)
	}
	for _, tag := range []string{"<style>", `<script type="module">`} {
		sum := sha256.Sum256([]byte(element(page, tag)))
		if !strings.Contains(policy, "'sha256-"+base64.StdEncoding.EncodeToString(sum[:])+"'") {
			t.Errorf("the policy would block the page's own %s", tag)
		}
	}
}

func TestPageCarriesTheExamples(t *testing.T) {
	var data struct{ Examples []playground.Example }
	if err := json.Unmarshal([]byte(element(get(t), `type="application/json">`)), &data); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(data.Examples, playground.Examples()) || data.Examples[0].Title != "My billing" {
		t.Errorf("the page has the examples %q", data.Examples)
	}
}
