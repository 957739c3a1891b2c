package e2e

import (
	"encoding/hex"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"

	collector "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	common "go.opentelemetry.io/proto/otlp/common/v1"
	traces "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/proto"

	"billinggraph/internal/app/check"
)

const (
	traceID     = "0af7651916cd43dd8448eb211c80319c"
	traceparent = "00-" + traceID + "-b7ad6b7169203331-01"
)

// exported is what a collector was sent.
type exported struct {
	resource []*common.KeyValue
	spans    map[string][]*traces.Span // by name
}

// traced runs a server with these settings and a collector, stops it, and returns what it exported.
func traced(t *testing.T, settings env, use func(w *world)) exported {
	var mu sync.Mutex
	got := exported{spans: map[string][]*traces.Span{}}
	settings["OTEL_EXPORTER_OTLP_ENDPOINT"] = serve(t, http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		var request collector.ExportTraceServiceRequest
		if body, _ := io.ReadAll(r.Body); proto.Unmarshal(body, &request) == nil {
			got.resource = request.GetResourceSpans()[0].GetResource().GetAttributes()
			for _, span := range request.GetResourceSpans()[0].GetScopeSpans()[0].GetSpans() {
				got.spans[span.GetName()] = append(got.spans[span.GetName()], span)
			}
		}
	})).URL
	t.Run("a server that stops sends its spans", func(t *testing.T) {
		for name, value := range settings { // the SDK reads the process's own environment
			t.Setenv(name, value)
		}
		use(start(t, settings))
	})
	mu.Lock()
	defer mu.Unlock()
	if len(got.spans["graphql"]) == 0 {
		t.Fatal("no request's span was exported")
	}
	return got
}

func attributeOf(attributes []*common.KeyValue, key string) string {
	for _, attribute := range attributes {
		if attribute.GetKey() == key {
			return attribute.GetValue().GetStringValue()
		}
	}
	return ""
}

func (w *world) wantWarning(words string) {
	w.Helper()
	for line := range strings.Lines(w.log.String()) {
		if strings.Contains(line, `"level":"WARN"`) && strings.Contains(line, words) {
			return
		}
	}
	w.Errorf("no warning has %q:\n%s", words, w.log)
}

func TestATraceLeadsFromTheRequestToTheVendorCalls(t *testing.T) {
	got := traced(t, env{}, func(w *world) {
		w.query(`{commitment(key:"C"){id} subscription(id:"`+uuid("x")+`"){id}}`, header{"Traceparent": traceparent}).ok()
	})
	for _, name := range []string{"Zuora commitment", "SureCart subscriptions"} {
		span := got.spans[name][0]
		if hex.EncodeToString(span.GetTraceId()) != traceID || string(span.GetParentSpanId()) != string(got.spans["graphql"][0].GetSpanId()) {
			t.Errorf("%s is not under the request: %v", name, got.spans)
		}
	}
}

func TestTheDocumentsOperationNameIsInTheLogAndTheSpan(t *testing.T) {
	got := traced(t, env{"CACHE_TTL": "1h"}, func(w *world) {
		for range 2 {
			w.wantLogged(w.query("query Home"+oneCommitment).ok(), `"operation":"Home"`)
		}
		w.wantMetric(`cache_lookups_total{cache="answers",result="hit"} 1`)
	})
	for _, span := range got.spans["graphql"] {
		if name := attributeOf(span.GetAttributes(), "graphql.operation.name"); name != "Home" {
			t.Errorf("a span's operation is %q", name)
		}
	}
}

func TestTheLogHasTheTraceID(t *testing.T) {
	var line string
	got := traced(t, env{}, func(w *world) { line = w.requestLine(w.query(viewer).ok()) })
	if want := `"trace_id":"` + hex.EncodeToString(got.spans["graphql"][0].GetTraceId()) + `"`; !strings.Contains(line, want) {
		t.Errorf("want %s in %s", want, line)
	}
}

func TestOTELPropagatorsChoosesTheHeadersThatAreRead(t *testing.T) {
	const b3TraceID = "80f198ee56343ba864fe8b2a57d3eff7"
	for list, want := range map[string]string{"": traceID, "b3": b3TraceID, "baggage, B3,": b3TraceID, "nope,b3": b3TraceID, "nope": traceID} {
		got := traced(t, env{"OTEL_PROPAGATORS": list}, func(w *world) {
			w.query(viewer, header{"Traceparent": traceparent, "B3": b3TraceID + "-e457b5a2e4d86bd1-1"}).ok()
			if warns := strings.Contains(strings.Join(w.Config.Warnings, " "), "OTEL_PROPAGATORS"); warns != strings.Contains(list, "nope") {
				w.Errorf("%q gives the warnings %q", list, w.Config.Warnings)
			}
		})
		if id := hex.EncodeToString(got.spans["graphql"][0].GetTraceId()); id != want {
			t.Errorf("with %q, the trace is %s, want %s", list, id, want)
		}
	}
}

func TestAWrongResourceAttributeWarnsAndTheOthersAreKept(t *testing.T) {
	for _, attributes := range []string{"team=billing,", "oops,team=billing"} {
		got := traced(t, env{"OTEL_RESOURCE_ATTRIBUTES": attributes}, func(w *world) {
			w.query(viewer).ok()
			w.wantWarning("OTEL_RESOURCE_ATTRIBUTES")
		})
		if attributeOf(got.resource, "team") != "billing" || attributeOf(got.resource, "service.name") != "billinggraph" {
			t.Errorf("%q gives %v", attributes, got.resource)
		}
	}
}

func TestAWrongExportHeaderWarnsWithoutItsValue(t *testing.T) {
	traced(t, env{"OTEL_EXPORTER_OTLP_HEADERS": "authorization=hunter2%zz"}, func(w *world) {
		w.query(viewer).ok()
		if w.wantWarning("header"); strings.Contains(w.log.String(), "hunter2") {
			w.Error(w.log)
		}
	})
}

func TestATracesEndpointWithNoSchemeWarnsAndFailsTheCheck(t *testing.T) {
	const name = "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"
	for _, endpoint := range []string{"127.0.0.1:4318", "localhost:4318/v1/traces", "localhost"} {
		w := start(t, env{name: endpoint})
		w.query(viewer).ok()
		w.wantWarning(name)
		var out strings.Builder
		if err := check.Run(t.Context(), w.App, check.Targets{}, &out); err == nil || !strings.Contains(out.String(), "found: "+name) {
			t.Errorf("%s gives %v:\n%s", endpoint, err, &out)
		}
	}
}

func TestTheMissThatBeginsAPersistedQueryIsNoErrorInItsSpan(t *testing.T) {
	for body, want := range map[string]traces.Status_StatusCode{
		toJSON(vars{"extensions": persisted(viewer)}): traces.Status_STATUS_CODE_UNSET,
		toJSON(vars{"query": "{nope}"}):               traces.Status_STATUS_CODE_ERROR,
	} {
		got := traced(t, env{}, func(w *world) { w.send(http.MethodPost, "/graphql", body) })
		if status := got.spans["graphql"][0].GetStatus(); status.GetCode() != want {
			t.Errorf("%s has the status %v", body, status)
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
