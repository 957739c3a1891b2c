package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func doublingFragments(n int) string {
	query := `{...F0}`
	for i := range n {
		query += fmt.Sprintf(" fragment F%d on Query{...F%d ...F%[2]d}", i, i+1)
	}
	return query + fmt.Sprintf(" fragment F%d on Query{__typename}", n)
}

func nested(levels int) string {
	return `{subscriptionPeriod(id:"x"){` + strings.Repeat("subscription{currentPeriod{", (levels-2)/2) + strings.Repeat("subscription{", levels%2) + "id" + strings.Repeat("}", levels)
}

var standardIntrospection = `query IntrospectionQuery{__schema{description queryType{name} mutationType{name} subscriptionType{name} types{...FullType}
	directives{name description isRepeatable locations args(includeDeprecated:true){...InputValue}}}}` + introspectionFragments

var introspectionFragments = `
	fragment FullType on __Type{kind name description specifiedByURL isOneOf fields(includeDeprecated:true){name description args(includeDeprecated:true){...InputValue} type{...TypeRef} isDeprecated deprecationReason}
		inputFields(includeDeprecated:true){...InputValue} interfaces{...TypeRef} enumValues(includeDeprecated:true){name description isDeprecated deprecationReason} possibleTypes{...TypeRef}}
	fragment InputValue on __InputValue{name description type{...TypeRef} defaultValue isDeprecated deprecationReason}
	fragment TypeRef on __Type{kind name ` + strings.Repeat("ofType{kind name ", 9) + strings.Repeat("}", 10)

func TestEachLimitRefusesBeforeAnyVendorCall(t *testing.T) {
	w := start(t)
	const threeLevels = `subscriptions(%s){nodes{periods(%[1]s){edges{node{subscription{periods(%[1]s){nodes{id}}}}}}}}`
	for query, words := range map[string][]string{
		doublingFragments(30):                     {"1073741824 fields", "2000"},
		"{" + repeat(4000, "__typename") + "}":    {"4000 fields", "2000"},
		"{" + repeat(2001, "a#:__typename") + "}": {"2001 fields", "2000"},
		"{" + repeat(1000, "a:__typename") + "}":  {"selections of a", "50"},
		"{__typename " + repeat(4000, "@a") + "}": {"4000 directives"},
		"{" + strings.Repeat("...{", 5) + repeat(2000, "a#:__typename") + strings.Repeat("}", 6): {"pairs of fields"},
		"{" + repeat(101, "...F#") + "}" + repeat(101, "fragment F# on Query{a#:__typename}"):    {"101 fragments"},
		"{" + repeat(10_001, "a") + "}":          {"10003 tokens", "10000"},
		"{" + strings.Repeat("a", 200_000) + "}": {"200000 characters"},
		nested(21):                               {"21 levels", "20"},
		"{" + strings.Repeat("...{", 30) + "a" + strings.Repeat("}", 31):                                 {"30 levels of fragments"},
		"{nodes(ids:[" + repeat(101, `"#"`) + "]){id}}":                                                  {"101 values in ids", "100"},
		"{" + fmt.Sprintf(threeLevels, "first:100") + "}":                                                {"1010100 records", "50000"},
		"{" + fmt.Sprintf(threeLevels, "last:100") + "}":                                                 {"1010100 records"},
		"query($n:Int=100){" + fmt.Sprintf(threeLevels, "first:$n") + "}":                                {"1010100 records"},
		"{a:subscriptions(first:-1000000){nodes{id}} " + fmt.Sprintf(threeLevels, "first:40") + "}":      {"65640 records"},
		"{subscriptions(first:100){nodes{periods(first:100){nodes{" + repeat(200, "a#:id") + "}}}}}":     {"values in its response"},
		"{" + repeat(100, "a#:__schema{types{fields{name args{name}}}}") + "}":                           {"records"},
		`{commitment(key:"C"){` + strings.Repeat("childCommitments{", 7) + "id" + strings.Repeat("}", 9): {"97655 records"},
	} {
		if a := w.query(query).fails("TOO_COMPLEX", words...); len(a.Errors) != 1 || a.Data != nil {
			t.Errorf("want one error and no data: %v", a)
		}
	}
	for _, size := range []any{100, json.Number("1e2")} {
		w.query("query($n:Int){"+fmt.Sprintf(threeLevels, "first:$n")+"}", vars{"n": size}).fails("TOO_COMPLEX", "1010100 records")
	}
	// Another operation's default must not stand in for a variable that this one lacks.
	fourLevels := `subscriptions(first:$n){nodes{` + strings.Repeat("periods(first:$n){nodes{subscription{", 3) + "id" + strings.Repeat("}", 11)
	w.post(vars{"query": `query A($n:Int){...F} query B($n:Int=0){...F} fragment F on Query{` + fourLevels + `}`, "operationName": "A"}).fails("TOO_COMPLEX", "168420 records")
	w.query(`{commitments(accountNumber:"acme",first:100){nodes{periods(first:100){nodes{`+repeat(10, "a#:balance{id}")+`}}}}}`).fails("TOO_COMPLEX", "values")
	w.query(`query($ids:[ID!]!){nodes(ids:$ids){id}}`, vars{"ids": make([]int, 101)}).fails("TOO_COMPLEX", "101 values in $ids")
	w.wantCalls(0)
}

func TestWhatIsAtALimitRuns(t *testing.T) {
	w := start(t)
	for _, query := range []string{
		nested(20), "{" + repeat(2000, "a#:__typename") + "}", "{nodes(ids:[" + repeat(100, `"#"`) + "]){id}}", standardIntrospection,
		`{subscriptions(first:100){nodes{periods(first:100){nodes{id checkout{totalAmount{amount currencyCode}} price{product{name}}}}}}}`,
		`{subscriptions(first:100){nodes{periods(first:100){nodes{subscription @skip(if:true){periods{totalCount}}}}}}}`,
	} {
		w.query(query).ok()
	}
	w.query(`{subscriptions(first:1000000){nodes{periods{totalCount}}}}`).fails("BAD_USER_INPUT", "first")
}

func TestAnInvalidDocumentGetsFewShortErrors(t *testing.T) {
	w := start(t)
	for _, query := range []string{
		"{" + repeat(1500, "unknown#") + "}", "{__typename " + repeat(1500, "@a") + "}", `{...A} fragment A on Query{...B} fragment B on Query{...A}`,
		`{subscriptions(first:"` + strings.Repeat("x", 100_000) + `"){totalCount}}`, `mutation{a}`, `subscription{id}`, `fragment A on Query{__typename}`,
	} {
		if a := w.query(query).fails("GRAPHQL_VALIDATION_FAILED"); len(a.Errors) > 10 || len(a.body) > 5000 {
			t.Errorf("%d errors in %d bytes", len(a.Errors), len(a.body))
		}
	}
	w.query(`{viewer`).fails("GRAPHQL_PARSE_FAILED")
}

func TestABodyIsBoundedAndNeverEchoed(t *testing.T) {
	w := start(t)
	request := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/graphql", strings.NewReader(toJSON(vars{"query": strings.Repeat(" ", 10<<20)})))
	request.Header = http.Header{"Authorization": {"Bearer " + apiKey}, "Content-Type": {"application/json"}}
	for _, length := range []int64{request.ContentLength, -1} {
		recorder := httptest.NewRecorder()
		request.ContentLength = length
		if w.Handler.ServeHTTP(recorder, request); recorder.Code != http.StatusRequestEntityTooLarge {
			t.Errorf("with the length %d: HTTP %d", length, recorder.Code)
		}
	}
	w.send(http.MethodGet, "/graphql?query="+strings.Repeat("a", 257<<10), "").wantStatus(http.StatusRequestEntityTooLarge).fails("TOO_COMPLEX")
	for _, body := range []string{`{"query":`, `{"query":"{marker}"} trailing`, `[{"query":"{marker}"}]`, `{"query":"{a}","variables":"marker"}`, `{"query":7}`, `null`} {
		if a := w.send(http.MethodPost, "/graphql", body).wantStatus(http.StatusBadRequest).fails("BAD_USER_INPUT"); strings.Contains(a.body, "marker") || strings.Contains(a.body, `query\"`) {
			t.Errorf("the body is echoed: %v", a)
		}
	}
}

func TestTheCapOnVendorCallsStopsARunningOperation(t *testing.T) {
	w := start(t)
	w.commitments("acme", 100, 1)
	a := w.query(`{commitments(accountNumber:"acme",first:100){nodes{schedules{totalCount} balance{totalCount}}} ` + repeat(200, `a#:commitment(key:"x#"){id}`) + `}`)
	if a.fails("TOO_COMPLEX", "251", "250"); len(a.Errors) != 100 || a.Extensions.Cost.VendorCalls != 250 {
		t.Errorf("want 100 errors after 250 calls, got %d after %d", len(a.Errors), a.Extensions.Cost.VendorCalls)
	}
	w.wantCalls(250)
}

func TestIntrospectionAndThePlaygroundCanBeTurnedOff(t *testing.T) {
	w := start(t, env{"INTROSPECTION": "false", "PLAYGROUND": "false"})
	w.query(`{...on Query{a:__type(name:"Query"){name}}}`).fails("FORBIDDEN")
	w.query(standardIntrospection).fails("FORBIDDEN")
	w.query(`{__typename}`).ok()
	w.send(http.MethodGet, "/schema.graphql", "").wantStatus(http.StatusNotFound)
	w.send(http.MethodGet, "/", "").wantStatus(http.StatusNotFound)
}
