package telemetry

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/go-logr/logr"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace/noop"
)

const serviceName = "billinggraph"

// The OTLP protocols, as OTEL_EXPORTER_OTLP_PROTOCOL spells them.
const (
	ProtocolHTTP = "http/protobuf"
	ProtocolGRPC = "grpc"
)

// New returns a Telemetry that exports no traces.
func New(log *slog.Logger) *Telemetry {
	return &Telemetry{Metrics: NewMetrics(), Log: log, Tracer: noop.NewTracerProvider().Tracer(serviceName), Propagator: propagation.TraceContext{}}
}

// ExportTraces sends spans over OTLP. The SDK reads the endpoint, headers, sampler and resource
// from the standard variables itself, and skips what is wrong in them. stop sends what is left.
func (t *Telemetry) ExportTraces(ctx context.Context, protocol string) (stop func(context.Context) error, err error) {
	// Send the SDK's errors to our log. By default it would write plain lines between our JSON ones.
	warnOf := func(message string) otel.ErrorHandlerFunc {
		return func(err error) { t.Log.Warn(message, slog.Any("error", err)) }
	}
	otel.SetLogger(logr.FromSlogHandler(sdkHandler{t.Log.Handler()}))
	otel.SetErrorHandler(warnOf(wrongVariable))
	defer otel.SetErrorHandler(warnOf("traces cannot be exported"))

	var exporter sdktrace.SpanExporter
	if protocol == ProtocolGRPC {
		exporter, err = otlptracegrpc.New(ctx)
	} else {
		exporter, err = otlptracehttp.New(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("OTEL_EXPORTER_OTLP_ENDPOINT: %w", err)
	}
	// With an error, the resource still has the attributes that could be read.
	service, err := resource.New(ctx, resource.WithAttributes(attribute.String("service.name", serviceName)), resource.WithFromEnv())
	if err != nil {
		otel.Handle(fmt.Errorf("OTEL_RESOURCE_ATTRIBUTES: %w", err))
	}
	provider := sdktrace.NewTracerProvider(sdktrace.WithBatcher(exporter), sdktrace.WithResource(service))
	t.Tracer = provider.Tracer(serviceName)
	return provider.Shutdown, nil
}

const wrongVariable = "part of an OTEL_ variable is wrong, and is ignored"

// sdkHandler logs the errors of the SDK's own logger as warnings. It drops their attributes, which can quote
// the credential in OTEL_EXPORTER_OTLP_HEADERS.
type sdkHandler struct{ slog.Handler }

func (h sdkHandler) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelError && h.Handler.Enabled(ctx, slog.LevelWarn)
}

func (h sdkHandler) Handle(ctx context.Context, record slog.Record) error {
	warning := slog.NewRecord(record.Time, slog.LevelWarn, wrongVariable, record.PC)
	warning.AddAttrs(slog.String("error", record.Message))
	return h.Handler.Handle(ctx, warning)
}
