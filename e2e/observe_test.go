package e2e

import (
	"encoding/hex"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	collector "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	traces "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/proto"
)

func (w *world) metrics() string {
	recorder := httptest.NewRecorder()
	w.Telemetry.MetricsHandler().ServeHTTP(recorder, httptest.NewRequestWithContext(w.Context(), http.MethodGet, "/metrics", nil))
	return recorder.Body.String()
}

func (w *world) wantMetric(line string) {
	w.Helper()
	eventually(w.T, line, func() bool { return strings.Contains(w.metrics(), line+"\n") })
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

func TestATraceLeadsFromTheRequestToTheVendorCalls(t *testing.T) {
	exported := make(chan *traces.Span, 100)
	endpoint := serve(t, http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var request collector.ExportTraceServiceRequest
		if body, _ := io.ReadAll(r.Body); proto.Unmarshal(body, &request) == nil {
			for _, span := range request.GetResourceSpans()[0].GetScopeSpans()[0].GetSpans() {
				exported <- span
			}
		}
	})).URL
	t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", endpoint)
	const traceID = "0af7651916cd43dd8448eb211c80319c"
	t.Run("a server that stops sends its spans", func(t *testing.T) {
		start(t, env{"OTEL_EXPORTER_OTLP_ENDPOINT": endpoint}).query(`{commitment(key:"C"){id} subscription(id:"`+uuid("x")+`"){id}}`,
			header{"Traceparent": "00-" + traceID + "-b7ad6b7169203331-01"}).ok()
	})
	spans := map[string]*traces.Span{}
	for len(exported) > 0 {
		span := <-exported
		spans[span.GetName()] = span
	}
	for _, name := range []string{"Zuora commitment", "SureCart subscriptions"} {
		if span := spans[name]; hex.EncodeToString(span.GetTraceId()) != traceID || string(span.GetParentSpanId()) != string(spans["graphql"].GetSpanId()) {
			t.Errorf("%s is not under the request: %v", name, spans)
		}
	}
}

func TestACollectorThatRefusesTracesIsInTheLog(t *testing.T) {
	endpoint := serve(t, http.NotFoundHandler()).URL
	t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", endpoint)
	t.Setenv("OTEL_BSP_SCHEDULE_DELAY", "1")
	w := start(t, env{"OTEL_EXPORTER_OTLP_ENDPOINT": endpoint})
	w.query(viewer).ok()
	eventually(t, "a line says so", func() bool { return strings.Contains(w.log.String(), `"msg":"traces cannot be exported"`) })
}
