package httpapi

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"time"

	"github.com/vektah/gqlparser/v2/gqlerror"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"billinggraph/graph/model"
	"billinggraph/internal/engine"
	"billinggraph/internal/telemetry"
)

// statusClientClosed is logged for a request whose client hung up, as nginx does. It is never sent.
const statusClientClosed = 499

// maxCallerLength bounds the caller's name in the log. It is the longest sub that OpenID Connect allows.
const maxCallerLength = 255

// report collects one request's outcome for its log line, metrics and span.
type report struct {
	took      time.Duration
	operation string
	caller    string // the Subject, once the caller is authenticated
	outcome   string
	codes     []string
	cost      engine.Cost
	cause     error
}

// observe runs a route's handler in a span, sends its refusal if it returns one or panics, and records the outcome.
func (a *api) observe(spanName string, out *responder, handle func(context.Context, *responder, *report) *statusError) (r *report) {
	ctx := a.Telemetry.Propagator.Extract(out.r.Context(), propagation.HeaderCarrier(out.r.Header))
	ctx, span := a.Telemetry.Tracer.Start(ctx, spanName, trace.WithSpanKind(trace.SpanKindServer))
	defer span.End()

	start, r := time.Now(), &report{outcome: "ok"}
	var refused *statusError
	defer func() {
		if value := recover(); value != nil {
			refused = &statusError{http.StatusInternalServerError, model.Coded(telemetry.PanicError(value))}
		}
		if refused != nil {
			r.cause = refused.err.Cause
			r.add(out.refuse(refused))
		}
		if out.r.Context().Err() != nil && slices.Contains(r.codes, string(model.Timeout)) {
			// The client hung up, which ended its reads as a timeout would. Nothing was slow, so count no timeout.
			r.codes = slices.DeleteFunc(r.codes, func(code string) bool { return code == string(model.Timeout) })
			r.cause, out.status = nil, statusClientClosed
		}
		r.took = time.Since(start)
		a.record(ctx, r, out.status)
	}()
	refused = handle(ctx, out, r)
	return r
}

func (r *report) add(response *engine.Response) {
	note := func(errs gqlerror.List) {
		for _, err := range errs {
			r.codes, r.outcome = append(r.codes, string(engine.CodeOf(err))), "errors"
		}
	}
	r.operation = cmp.Or(response.OperationName, r.operation)
	note(response.Errors)
	for _, increment := range response.Incremental {
		note(increment.Errors)
	}
	for _, completed := range response.Completed {
		note(completed.Errors)
	}
	if response.Cost != nil {
		r.cost = *response.Cost
	} else if response.HasNext == nil {
		r.outcome = "refused"
	}
}

func (a *api) record(ctx context.Context, r *report, status int) {
	for _, code := range r.codes {
		a.Telemetry.Errors.WithLabelValues(code).Inc()
	}
	operation := r.operation[:min(len(r.operation), 100)]
	if span := trace.SpanFromContext(ctx); span.IsRecording() {
		span.SetAttributes(attribute.String("graphql.operation.name", operation),
			attribute.Int("http.response.status_code", status), attribute.String("request.id", telemetry.RequestID(ctx)))
		if len(r.codes) > 0 && r.codes[0] != string(engine.NotPersisted) { // that miss is how a persisted query begins
			span.SetStatus(codes.Error, r.codes[0])
		}
	}
	attrs := append(make([]slog.Attr, 0, 7), slog.String("operation", operation), slog.Int("status", status),
		slog.Int64("ms", r.took.Milliseconds()), slog.Int("vendor_calls", r.cost.VendorCalls))
	if r.caller != "" {
		attrs = append(attrs, slog.String("caller", r.caller[:min(len(r.caller), maxCallerLength)]))
	}
	if len(r.codes) > 0 {
		slices.Sort(r.codes)
		attrs = append(attrs, slog.Any("codes", slices.Compact(r.codes)))
	}
	if r.cause != nil {
		attrs = append(attrs, slog.String("error", fmt.Sprintf("%.4000v", r.cause)))
	}
	level := slog.LevelInfo
	if status == http.StatusInternalServerError {
		level = slog.LevelError
	}
	a.Telemetry.Log.LogAttrs(ctx, level, "request", attrs...)
}
