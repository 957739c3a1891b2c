package e2e

import (
	"compress/gzip"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"billinggraph/internal/httpapi"
)

func hashOf(query string) string {
	sum := sha256.Sum256([]byte(query))
	return hex.EncodeToString(sum[:])
}

func persisted(query string) vars {
	return vars{"persistedQuery": vars{"version": 1, "sha256Hash": hashOf(query)}}
}

func (w *world) post(body vars, options ...any) *response {
	return w.send(http.MethodPost, "/graphql", toJSON(body), options...)
}

func (w *world) get(parameters vars, options ...any) *response {
	values := url.Values{}
	for name, value := range parameters {
		text, isText := value.(string)
		if !isText {
			text = toJSON(value)
		}
		values.Set(name, text)
	}
	return w.send(http.MethodGet, "/graphql?"+values.Encode(), "", options...)
}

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

func TestAGetIsRevalidatedByItsETag(t *testing.T) {
	w := start(t, cached)
	s := w.subscriptions("acme", 1, 1)[0]
	request := vars{"query": `query($id:ID!){subscription(id:$id){status}}`, "variables": vars{"id": s.ID}}
	first := w.get(request).ok()
	held := header{"If-None-Match": `"other", ` + first.header.Get("ETag")}
	again := w.get(request, held).wantStatus(http.StatusNotModified)
	for _, a := range []*response{first, again, w.post(request)} {
		if a.header.Get("Cache-Control") != "private, no-cache" || !slices.Contains(a.header.Values("Vary"), "Authorization") {
			t.Errorf("HTTP %d has %v", a.status, a.header)
		}
	}
	w.get(request, held, w.as("other")).is(`{"subscription":null}`)
	w.cancel(s, false)
	w.get(request, held, noCache).is(`{"subscription":{"status":"CANCELED"}}`)
}

func TestResponsesAreGzippedWhenAsked(t *testing.T) {
	w := start(t)
	a := w.query(standardIntrospection, header{"Accept-Encoding": "gzip"})
	reader, err := gzip.NewReader(strings.NewReader(a.body))
	if err != nil || a.header.Get("Content-Encoding") != "gzip" {
		t.Fatal(err, a.header)
	}
	if text, _ := io.ReadAll(reader); !strings.HasPrefix(string(text), `{"data":{"__schema"`) {
		t.Errorf("got %.100s", text)
	}
}

func TestTheMediaTypeDecidesTheStatusOfARefusal(t *testing.T) {
	w := start(t)
	for accept, status := range map[string]int{
		"": 200, "application/json": 200, "text/html, */*;q=0.8": 200, "application/graphql-response+json;q=0.5, application/json": 200,
		"application/graphql-response+json, application/json;q=0.9": 400, "text/html": 406,
	} {
		w.query(`{nope}`, header{"Accept": accept}).wantStatus(status)
	}
	w.query(viewer, header{"Content-Type": "text/plain"}).wantStatus(http.StatusUnsupportedMediaType)
	w.send(http.MethodPut, "/graphql", "").wantStatus(http.StatusMethodNotAllowed)
}

func TestTheServedSchemaKeepsItsSchemaBlockAndDescribesEverything(t *testing.T) {
	w := start(t)
	if sdl := w.send(http.MethodGet, "/schema.graphql", "", header{"Authorization": ""}).body; !strings.Contains(sdl, "schema {\n  query: Query\n  mutation: MutationRoot\n}") {
		t.Errorf("got %.200s", sdl)
	}
	w.query(`{__schema{subscriptionType{name}}}`).is(`{"__schema":{"subscriptionType":null}}`)
	described := func(name, description string) {
		if description == "" && !strings.Contains(name, "__") {
			t.Errorf("%s has no description", name)
		}
	}
	for name, definition := range w.Engine.Schema.Schema().Types {
		described(name, definition.Description)
		for _, value := range definition.EnumValues {
			described(name+"."+value.Name, value.Description)
		}
		for _, field := range definition.Fields {
			described(name+"."+field.Name, field.Description)
			for _, argument := range field.Arguments {
				described(name+"."+field.Name+"."+argument.Name, argument.Description)
			}
		}
	}
}

func TestAnEmptyMapIsTakenAsEachLanguageWritesIt(t *testing.T) {
	w := start(t)
	for _, empty := range []any{"", " ", nil, vars{}, []any{}, "{}", "[]", "null"} {
		for _, send := range []func(vars, ...any) *response{w.get, w.post} {
			send(vars{"query": `{__typename}`, "variables": empty, "extensions": empty, "operationName": ""}).is(`{"__typename":"Query"}`)
		}
	}
	w.post(vars{"query": `query($b:Boolean!){__typename @skip(if:$b)}`, "variables": `{"b":true}`}).is(`{}`)
	for _, wrong := range []any{[]int{1}, 0, false, "{"} {
		w.post(vars{"query": `{__typename}`, "variables": wrong}).wantStatus(http.StatusBadRequest).fails("BAD_USER_INPUT", "variables")
	}
}

func TestABatchOfOperationsIsToldThatNoneIsNeeded(t *testing.T) {
	start(t).send(http.MethodPost, "/graphql", ` [{"query":"{__typename}"}]`).
		wantStatus(http.StatusBadRequest).fails("BAD_USER_INPUT", "batches", "not supported, nor needed")
}

func TestEveryRouteTakesATrailingSlash(t *testing.T) {
	w := start(t, hooked)
	w.send(http.MethodPost, "/graphql/", toJSON(vars{"query": viewer})).ok()
	w.send(http.MethodGet, "/graphql/?query={__typename}", "").ok()
	w.send(http.MethodGet, "/healthz/", "").wantStatus(http.StatusOK)
	w.send(http.MethodPost, "/webhooks/surecart/", "{}").wantStatus(http.StatusUnauthorized)
	w.send(http.MethodPost, "/graphql/other", "{}").wantStatus(http.StatusNotFound)
}

func TestOnlyAnOriginListedByNameMaySendCredentials(t *testing.T) {
	const app, other = "https://app.example.com", "https://other.example.com"
	w := start(t)
	for _, c := range []struct{ setting, origin, want string }{
		{app, app, app + " true"}, {app, other, " "}, {"*", app, "* "}, {"*", "*", "* "},
		{"*," + app, app, app + " true"}, {"*," + app, other, "* "},
	} {
		r := w.replica(env{"CORS_ORIGINS": c.setting})
		preflight := r.send(http.MethodOptions, "/graphql", "", header{"Origin": c.origin, "Access-Control-Request-Method": "POST"})
		for _, a := range []*response{preflight, r.query(viewer, header{"Origin": c.origin})} {
			if got := a.header.Get("Access-Control-Allow-Origin") + " " + a.header.Get("Access-Control-Allow-Credentials"); got != c.want {
				t.Errorf("%+v: got %q", c, got)
			}
		}
	}
}

func gzipped(text string, level int) string {
	var out strings.Builder
	writer, _ := gzip.NewWriterLevel(&out, level)
	_, _ = io.WriteString(writer, text)
	_ = writer.Close()
	return out.String()
}

const typenameRequest = `{"query":"{__typename}"}`

func TestAGzippedRequestIsServedUpToTheLimitAfterGunzip(t *testing.T) {
	w := start(t)
	full := typenameRequest + strings.Repeat(" ", httpapi.MaxBodyBytes-len(typenameRequest))
	for encoding, level := range map[string]int{"gzip": gzip.BestSpeed, "GZIP": gzip.NoCompression, "x-gzip": gzip.BestSpeed} {
		w.send(http.MethodPost, "/graphql", gzipped(full, level), header{"Content-Encoding": encoding}).is(`{"__typename":"Query"}`)
		w.send(http.MethodPost, "/graphql", gzipped(full+" ", level), header{"Content-Encoding": encoding}).
			wantStatus(http.StatusRequestEntityTooLarge).fails("TOO_COMPLEX", "bytes")
	}
	w.send(http.MethodPost, "/graphql", typenameRequest, header{"Content-Encoding": "identity"}).ok()
}

func TestACorruptGzipOrAnotherEncodingIsRefusedByName(t *testing.T) {
	w := start(t)
	valid := gzipped(typenameRequest, gzip.NoCompression)
	for _, body := range []string{"", typenameRequest, valid[:20], valid[:len(valid)-1], valid + "more", strings.Replace(valid, "typename", "typenamE", 1)} {
		w.send(http.MethodPost, "/graphql", body, header{"Content-Encoding": "gzip"}).wantStatus(http.StatusBadRequest).fails("BAD_USER_INPUT", "not valid gzip")
	}
	for _, encoding := range []string{"br", "deflate", "zstd", "gzip, gzip"} {
		a := w.send(http.MethodPost, "/graphql", valid, header{"Content-Encoding": encoding}).
			wantStatus(http.StatusUnsupportedMediaType).fails("BAD_USER_INPUT", "Content-Encoding")
		if a.header.Get("Accept-Encoding") != "gzip" {
			t.Errorf("%s gives %v", encoding, a.header)
		}
	}
}

func TestAGzipBombIsRefusedWithoutBeingReadToItsEnd(t *testing.T) {
	w := start(t)
	megabyte, nothing := gzipped(strings.Repeat(" ", 1<<20), gzip.BestCompression), gzipped("", gzip.BestSpeed)
	for bomb, mostRead := range map[string]int{strings.Repeat(megabyte, 200): 16 << 10, strings.Repeat(nothing, 100_000): 2 * httpapi.MaxBodyBytes} {
		body, out := strings.NewReader(bomb), httptest.NewRecorder()
		request := httptest.NewRequest(http.MethodPost, "/graphql", body)
		request.Header = http.Header{"Authorization": {"Bearer " + apiKey}, "Content-Type": {"application/json"}, "Content-Encoding": {"gzip"}}
		w.Handler.ServeHTTP(out, request)
		if read := len(bomb) - body.Len(); out.Code != http.StatusRequestEntityTooLarge || read > mostRead {
			t.Errorf("HTTP %d after reading %d of %d bytes", out.Code, read, len(bomb))
		}
	}
}
