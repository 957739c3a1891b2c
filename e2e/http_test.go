package e2e

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
)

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
