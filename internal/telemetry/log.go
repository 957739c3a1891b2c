// Package telemetry is how the server is observed: logs, metrics and traces.
package telemetry

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"runtime/debug"

	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"
)

// Telemetry is handed to everything that has something to report.
type Telemetry struct {
	*Metrics
	Log    *slog.Logger
	Tracer trace.Tracer
	// Propagator reads the caller's trace from a request's headers.
	Propagator propagation.TextMapPropagator
}

type requestIDKey struct{}

// WithRequestID returns a context whose log lines and vendor calls carry id.
func WithRequestID(ctx context.Context, id string) context.Context {
	return context.WithValue(ctx, requestIDKey{}, id)
}

// RequestID returns the id of the request that ctx serves, or "".
func RequestID(ctx context.Context) string {
	id, _ := ctx.Value(requestIDKey{}).(string)
	return id
}

// Carry copies the request id, the span and the stopwatch from one context onto another, for work that outlives a request.
func Carry(onto, from context.Context) context.Context {
	if span := trace.SpanContextFromContext(from); span.IsValid() {
		onto = trace.ContextWithSpanContext(onto, span)
	}
	return WithRequestID(WithStopwatch(onto, StopwatchOf(from)), RequestID(from))
}

// PanicError returns a recovered value with its stack, for the log. Call it from the deferred function.
func PanicError(value any) error { return fmt.Errorf("panic: %v\n%s", value, debug.Stack()) }

// Recovered turns a panic into an error. Defer it in a goroutine that no HTTP handler recovers for.
func Recovered(err *error) {
	if r := recover(); r != nil {
		*err = PanicError(r)
	}
}

// NewLogger returns a logger that writes JSON lines, each with the request id and the trace id of its context.
func NewLogger(w io.Writer, level slog.Level) *slog.Logger {
	return slog.New(requestHandler{slog.NewJSONHandler(w, &slog.HandlerOptions{Level: level})})
}

type requestHandler struct{ slog.Handler }

func (h requestHandler) Handle(ctx context.Context, record slog.Record) error {
	if id := RequestID(ctx); id != "" {
		record.AddAttrs(slog.String("request_id", id))
	}
	if span := trace.SpanContextFromContext(ctx); span.HasTraceID() {
		record.AddAttrs(slog.String("trace_id", span.TraceID().String()))
	}
	return h.Handler.Handle(ctx, record)
}

func (h requestHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return requestHandler{h.Handler.WithAttrs(attrs)}
}

func (h requestHandler) WithGroup(name string) slog.Handler {
	return requestHandler{h.Handler.WithGroup(name)}
}
