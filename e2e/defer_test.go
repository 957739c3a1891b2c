package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"slices"
	"strings"
	"testing"

	"billinggraph/internal/demo/zuorasim"
)

var mobile = header{"Accept": "multipart/mixed;deferSpec=20220824, application/graphql-response+json, application/json"}

// parts returns the parts of a response, and calls arrived after each.
func (w *world) parts(query string, arrived func(), options ...any) (parts []string) {
	w.Helper()
	received, err := w.open(http.MethodPost, "/graphql", toJSON(vars{"query": query}), append([]any{mobile}, options...)...)
	if err != nil {
		w.Fatal(err)
	}
	defer func() { _ = received.Body.Close() }()
	mediaType, parameters, _ := mime.ParseMediaType(received.Header.Get("Content-Type"))
	if mediaType != "multipart/mixed" {
		w.Fatalf("the response is %s", mediaType)
	}
	var body strings.Builder
	defer func() {
		_, _ = io.Copy(&body, received.Body)
		if _, err := readAsMobileClients(body.String()); err != nil && parameters["deferspec"] != "" {
			w.Errorf("%v:\n%q", err, &body)
		}
	}()
	for reader := multipart.NewReader(io.TeeReader(received.Body, &body), parameters["boundary"]); ; arrived() {
		part, err := reader.NextPart()
		var payload json.RawMessage
		if err != nil || json.NewDecoder(part).Decode(&payload) != nil {
			return parts
		}
		text, _, _ := strings.Cut(string(payload), `,"extensions":{"cost"`)
		parts = append(parts, strings.TrimSuffix(text, "}"))
	}
}

func (w *world) wantParts(got []string, want ...string) {
	w.Helper()
	if !slices.Equal(got, want) {
		w.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

const deferredBalance = `{commitment(key:"acme-0"){number ...Slow @defer(label:"slow")}} fragment Slow on Commitment{version balance{totalCount}}`

func TestAScreenPaintsBeforeItsDeferredBalanceReturns(t *testing.T) {
	w := start(t, cached)
	w.commitments("acme", 1, 12)
	g := newGate(t)
	w.zuora.Intercept(g.hold("/balancepreview"))
	for range 2 { // the second time, a whole response is in the cache
		w.wantParts(w.parts(deferredBalance, g.open),
			`{"data":{"commitment":{"number":"acme-0"}},"hasNext":true`,
			`{"incremental":[{"data":{"version":1,"balance":{"totalCount":12}},"path":["commitment"],"label":"slow"}],"hasNext":false`)
		w.query(deferredBalance).ok()
	}
	w.wantCalls(2)
}

func TestDeferWorksAtTheRootInListsAndNested(t *testing.T) {
	w := start(t)
	w.commitments("acme", 2, 1)
	w.zuora.Intercept(reply(zuorasim.ID("acme-1")+"/schedules", 403, ""))
	w.wantParts(w.parts(`{__typename ...@defer{commitments(accountNumber:"acme"){nodes{number ...@defer{schedules{totalCount}}}}}}`, func() {}),
		`{"data":{"__typename":"Query"},"hasNext":true`,
		`{"incremental":[{"data":{"commitments":{"nodes":[{"number":"acme-0"},{"number":"acme-1"}]}},"path":[]}],"hasNext":true`,
		`{"incremental":[{"data":{"schedules":{"totalCount":1}},"path":["commitments","nodes",0]},{"data":{"schedules":null},"path":["commitments","nodes",1],`+
			`"errors":[{"message":"Zuora refused this server permission","path":["commitments","nodes",1,"schedules"],"locations":[{"line":1,"column":80}],`+
			`"extensions":{"code":"UPSTREAM_REJECTED"}}]}],"hasNext":false`)
	w.wantCalls(3)
}

func TestAFailedItemHasItsErrorInThePartThatHasItsNull(t *testing.T) {
	w := start(t)
	ids := w.everyNode("acme")
	w.sureCart.Intercept(reply("", 403, ""))
	for range 10 { // either part may be the one that runs the resolver
		w.wantParts(w.parts(fmt.Sprintf(`{nodes(ids:[%q,%q]){...on Commitment @defer{number}}}`, ids["Commitment"], ids["Subscription"]), func() {}),
			`{"errors":[{"message":"SureCart refused this server permission","path":["nodes",1],"extensions":{"code":"UPSTREAM_REJECTED"}}],"data":{"nodes":[{},null]},"hasNext":true`,
			`{"incremental":[{"data":{"number":"acme-0"},"path":["nodes",0]}],"hasNext":false`)
	}
}

func TestNothingIsSentForAnObjectThatAnErrorMadeNull(t *testing.T) {
	w := start(t)
	w.commitmentWith(`"amount":5`)
	parts := w.parts(`{commitment(key:"C"){totalAmount{amount ...@defer{__typename ...@defer{again:__typename}}}}}`, func() {})
	if w.wantParts(parts[1:], `{"incremental":[],"hasNext":false`); !strings.Contains(parts[0], `"totalAmount":null`) {
		t.Error(parts[0])
	}
}

func TestDeferredFieldsAreGuardedToo(t *testing.T) {
	w := start(t)
	w.commitments("acme", 1, 1)
	w.wantParts(w.parts(deferredBalance, func() {}, w.as("other")), `{"data":{"commitment":null},"hasNext":true`, `{"incremental":[],"hasNext":false`)
}

func TestAResponseComesInPartsOnlyIfItDefersAndTheClientAccepts(t *testing.T) {
	w := start(t)
	w.commitments("acme", 1, 12)
	for _, c := range []struct {
		query  string
		accept header
	}{
		{deferredBalance, header{"Accept": "application/json"}},
		{deferredBalance, header{"Accept": "multipart/mixed;incrementalSpec=v9, application/json"}},
		{strings.Replace(deferredBalance, `@defer(label:"slow")`, "", 1), mobile},
		{strings.Replace(deferredBalance, `label:"slow"`, "if:false", 1), mobile},
		{strings.Replace(deferredBalance, `...Slow @defer`, "...Slow ...Slow @skip(if:true) @defer", 1), mobile},
	} {
		a := w.query(c.query, c.accept).is(`{"commitment":{"number":"acme-0","version":1,"balance":{"totalCount":12}}}`)
		if !strings.Contains(a.header.Get("Content-Type"), "json") || strings.Contains(a.body, "hasNext") {
			t.Errorf("%v gives %s: %v", c.accept, a.header.Get("Content-Type"), a)
		}
	}
}

func TestALaterPartDoesNotUndoANull(t *testing.T) {
	w := start(t)
	w.commitmentWith(`"amount":5`) // with no currency, the amount fails
	for query, last := range map[string]string{
		`{commitment(key:"C"){totalAmount{amount} ...@defer{version totalAmount{__typename}}}}`:                      `{"version":null,"totalAmount":null},"path":["commitment"]`,
		`{commitment(key:"C"){totalAmount{amount}} ...@defer{commitment(key:"C"){totalAmount{__typename} version}}}`: `{"commitment":{"totalAmount":null,"version":null}},"path":[]`,
		`{commitment(key:"C"){id ...@defer{totalAmount{amount} ...@defer{totalAmount{__typename}}}}}`:                `{"totalAmount":null},"path":["commitment"]`,
	} {
		parts := w.parts(query, func() {})
		w.wantParts(parts[len(parts)-1:], `{"incremental":[{"data":`+last+`}],"hasNext":false`)
	}
}

var graphQLJS17 = header{"Accept": "multipart/mixed;incrementalSpec=v0.2, application/json"}

func TestTheNewerFormatAnnouncesAndCompletesEachFragment(t *testing.T) {
	w := start(t)
	w.commitments("acme", 2, 1)
	w.wantParts(w.parts(`{...@defer(label:"list"){commitments(accountNumber:"acme"){nodes{number ...@defer{version}}}}}`, func() {}, graphQLJS17),
		`{"data":{},"pending":[{"id":"0","path":[],"label":"list"}],"hasNext":true`,
		`{"pending":[{"id":"1","path":["commitments","nodes",0]},{"id":"2","path":["commitments","nodes",1]}],`+
			`"incremental":[{"id":"0","data":{"commitments":{"nodes":[{"number":"acme-0"},{"number":"acme-1"}]}}}],"completed":[{"id":"0"}],"hasNext":true`,
		`{"incremental":[{"id":"1","data":{"version":1}},{"id":"2","data":{"version":1}}],"completed":[{"id":"1"},{"id":"2"}],"hasNext":false`)
	w.query(deferredBalance, graphQLJS17, w.as("other")).is(`{"commitment":null}`)

	w.commitmentWith(`"amount":5`)
	failed := w.parts(`{commitment(key:"C"){totalAmount{__typename ...@defer{amount}}}}`, func() {}, graphQLJS17)
	if !strings.HasPrefix(failed[1], `{"completed":[{"id":"0","errors":[{"message":`) {
		t.Error(failed)
	}
}

func TestAcceptChoosesTheFormatOfTheParts(t *testing.T) {
	w := start(t)
	for accept, format := range map[string]string{
		"multipart/mixed": "deferSpec=20220824", "multipart/mixed; incrementalSpec=v0.2": "incrementalSpec=v0.2",
		"multipart/mixed;incrementalSpec=v0.2, multipart/mixed;deferSpec=20220824":       "deferSpec=20220824",
		"multipart/mixed;incrementalSpec=v0.2, multipart/mixed;deferSpec=20220824;q=0.5": "incrementalSpec=v0.2",
	} {
		if got := w.query(`{...@defer{__typename}}`, header{"Accept": accept}).header.Get("Content-Type"); !strings.HasSuffix(got, format) {
			t.Errorf("%s gives %s", accept, got)
		}
	}
}

func TestEachFragmentThatFailsSaysWhy(t *testing.T) {
	w := start(t)
	w.commitmentWith(`"amount":5`)
	for _, accept := range []header{mobile, graphQLJS17} {
		parts := w.parts(`{commitment(key:"C"){totalAmount{__typename ...@defer{amount} ...@defer{amount t:__typename}}}}`, func() {}, accept)
		if len(parts) != 3 || !strings.Contains(parts[1], "UPSTREAM_INVALID") || !strings.Contains(parts[2], "UPSTREAM_INVALID") {
			t.Error(parts)
		}
	}
}
