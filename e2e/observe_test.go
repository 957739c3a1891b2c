package e2e

import (
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"
)

var unusedCounter = regexp.MustCompile(`(?m)^\w+_total\{.*\} 0\n`)

// metrics returns the series, less the counters that are still at 0.
func (w *world) metrics() string { return unusedCounter.ReplaceAllString(w.scrape(), "") }

func (w *world) scrape() string {
	recorder := httptest.NewRecorder()
	w.Telemetry.MetricsHandler().ServeHTTP(recorder, httptest.NewRequestWithContext(w.Context(), http.MethodGet, "/metrics", nil))
	return recorder.Body.String()
}

func (w *world) wantMetric(line string) {
	w.Helper()
	eventually(w.T, line, func() bool { return strings.Contains(w.scrape(), line+"\n") })
}

func TestMetricsCountWhatHappenedUnderBoundedLabels(t *testing.T) {
	w := start(t, cached)
	w.commitments("acme", 1, 1)
	w.zuora.Intercept(reply("/schedules", 500, ""))
	for range 4 {
		w.query("query CallersName" + bothVendors).fails("UPSTREAM_UNAVAILABLE")
	}
	w.query(`{nope}`)
	for _, line := range []string{
		`operations_total{outcome="errors"} 4`, `operations_total{outcome="refused"} 1`, `operation_seconds_count 5`, `errors_total{code="UPSTREAM_UNAVAILABLE"} 4`,
		`vendor_calls_total{endpoint="schedules",outcome="down",vendor="Zuora"} 10`, `vendor_call_seconds_count{endpoint="commitment",vendor="Zuora"} 1`,
		`breaker_state{endpoint="schedules",vendor="Zuora"} 2`, `breaker_state{endpoint="commitment",vendor="Zuora"} 0`,
		`budget_wait_seconds_count{vendor="SureCart"} 1`, `cache_lookups_total{cache="commitment",result="hit"} 3`,
	} {
		w.wantMetric("billinggraph_" + line)
	}
	w.query(`{subscription(id:"` + uuid("x") + `"){id}}`).ok()
	w.wantMetric(`billinggraph_batch_size_sum{loader="subscription"} 1`)
	if text := w.metrics(); strings.Contains(text, "CallersName") || strings.Contains(text, "acme") {
		t.Error("a label holds what a caller chose")
	}
	w.send(http.MethodGet, "/metrics", "").wantStatus(http.StatusNotFound)
}

func TestTheLogCarriesTheRequestIDAndTheVendorsOwn(t *testing.T) {
	w := start(t)
	w.zuora.Intercept(reply("", 403, "", "Zuora-Request-Id", "zuoras-id"))
	if id := w.query(`{commitment(key:"C"){id}}`, header{"X-Request-Id": "our-id"}).header.Get("X-Request-Id"); id != "our-id" {
		t.Errorf("the id is %q", id)
	}
	for _, line := range []string{`"level":"WARN","msg":"vendor call".*"vendor_request_id":"zuoras-id".*"request_id":"our-id"`, `"msg":"request".*UPSTREAM_REJECTED.*"request_id":"our-id"`} {
		eventually(t, line, func() bool { return regexp.MustCompile(line).MatchString(w.log.String()) })
	}
	if id := w.query(viewer, header{"X-Request-Id": `a:"b`}).header.Get("X-Request-Id"); len(id) != 26 {
		t.Errorf("an id that Zuora would refuse became %q", id)
	}
}

// requestLine returns the log line of a response's request.
func (w *world) requestLine(a *response) string {
	line := regexp.MustCompile(`.*"msg":"request".*"request_id":"` + a.header.Get("X-Request-Id") + `".*`)
	eventually(w.T, "the request is logged", func() bool { return line.MatchString(w.log.String()) })
	return line.FindString(w.log.String())
}

func (w *world) wantLogged(a *response, field string) {
	w.Helper()
	if line := w.requestLine(a); !strings.Contains(line, field) {
		w.Errorf("want %s in %s", field, line)
	}
}

func TestEachRequestsLineNamesItsCaller(t *testing.T) {
	const otherKey = "other-key-other-key-other-key-other-key"
	w := start(t, env{"AUTH_API_KEYS": otherKey + "," + apiKey, "CALLER_RATE_LIMIT": "2/1h"})
	for caller, credential := range map[string]header{
		"acme": w.as("acme"), "api-key-1": {"Authorization": "Bearer " + otherKey}, "api-key-2": {"Authorization": "Bearer " + apiKey},
	} {
		w.wantLogged(w.query(viewer, credential).ok(), `"caller":"`+caller+`"`)
		w.wantLogged(w.send(http.MethodGet, "/invoices/none/pdf", "", credential).wantStatus(http.StatusNotFound), `"caller":"`+caller+`"`)
	}
	w.wantLogged(w.query(viewer, w.as("acme")).wantStatus(http.StatusTooManyRequests), `"caller":"acme"`)
	if line := w.requestLine(w.query(viewer, header{"Authorization": "Bearer " + apiKey + "x"})); strings.Contains(line, `"caller"`) {
		t.Errorf("a wrong key has a name: %s", line)
	}
	if log := w.log.String(); strings.Contains(log, "staff-key") || strings.Contains(log, "other-key") {
		t.Errorf("a key is in the log:\n%s", log)
	}
}

func TestKnownLabelsStartAtZero(t *testing.T) {
	w := start(t)
	page, err := os.ReadFile("../docs/errors.md")
	codes := regexp.MustCompile("(?m)^\\| `([A-Z_]+)`").FindAllSubmatch(page, -1)
	if len(codes) < 12 {
		t.Fatalf("the docs have %d codes: %v", len(codes), err)
	}
	want := []string{`operations_total{outcome="ok"}`, `operations_total{outcome="errors"}`, `operations_total{outcome="refused"}`}
	for _, code := range codes {
		want = append(want, `errors_total{code="`+string(code[1])+`"}`)
	}
	for _, outcome := range []string{"ok", "bad_signature", "bad_time", "bad_body", "not_shared"} {
		want = append(want, `webhooks_total{outcome="`+outcome+`"}`)
	}
	for _, series := range want {
		if !strings.Contains(w.scrape(), series+" 0\n") {
			t.Errorf("%s does not start at 0", series)
		}
	}
	w.query(oneCommitment).ok()
	w.wantMetric(`vendor_calls_total{endpoint="commitment",outcome="throttled",vendor="Zuora"} 0`)
}
