package telemetry

import (
	"context"
	"fmt"
	"log/slog"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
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
	return &Telemetry{Metrics: NewMetrics(), Log: log, Tracer: noop.NewTracerProvider().Tracer(serviceName)}
}

// ExportTraces sends spans over OTLP. The SDK reads the endpoint, headers, sampler and resource
// from the standard variables itself. stop sends what is left.
func (t *Telemetry) ExportTraces(ctx context.Context, protocol string) (stop func(context.Context) error, err error) {
	// Send the SDK's errors to our log. By default it would write plain lines between our JSON ones.
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { t.Log.Warn("traces cannot be exported", slog.Any("error", err)) }))
	var exporter sdktrace.SpanExporter
	if protocol == ProtocolGRPC {
		exporter, err = otlptracegrpc.New(ctx)
	} else {
		exporter, err = otlptracehttp.New(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("OTEL_EXPORTER_OTLP_ENDPOINT: %w", err)
	}
	service, err := resource.New(ctx, resource.WithAttributes(attribute.String("service.name", serviceName)), resource.WithFromEnv())
	if err != nil {
		return nil, fmt.Errorf("OTEL_RESOURCE_ATTRIBUTES: %w", err)
	}
	provider := sdktrace.NewTracerProvider(sdktrace.WithBatcher(exporter), sdktrace.WithResource(service))
	t.Tracer = provider.Tracer(serviceName)
	return provider.Shutdown, nil
}
