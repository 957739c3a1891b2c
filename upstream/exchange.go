package upstream

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"
)

// observe makes one exchange and reports it to the log, the metrics and the trace.
func (c *Client) observe(ctx context.Context, call Call) error {
	ctx, span := c.Telemetry.Tracer.Start(ctx, c.vendor+" "+call.Endpoint, trace.WithSpanKind(trace.SpanKindClient))
	defer span.End()
	start := time.Now()
	status, header, err := c.exchange(ctx, call)
	took := time.Since(start)
	c.heed(ctx, header, err)

	outcome := outcomeOf(err).label
	c.Telemetry.VendorCalls.WithLabelValues(c.vendor, call.Endpoint, outcome).Inc()
	c.Telemetry.VendorSeconds.WithLabelValues(c.vendor, call.Endpoint).Observe(took.Seconds())
	vendorID := header.Get(c.requestIDHeader)
	if span.IsRecording() {
		span.SetAttributes(attribute.Int("http.response.status_code", status), attribute.String("vendor.request_id", vendorID))
	}
	level := slog.LevelDebug
	if err != nil && !errors.Is(err, ErrNotFound) {
		level = slog.LevelWarn
		span.SetStatus(codes.Error, outcome)
	}
	c.Telemetry.Log.LogAttrs(ctx, level, "vendor call",
		slog.String("vendor", c.vendor), slog.String("endpoint", call.Endpoint), slog.String("outcome", outcome),
		slog.Int("status", status), slog.String("vendor_request_id", vendorID),
		slog.Int64("ms", took.Milliseconds()), slog.Any("error", err))
	return err
}

func (c *Client) exchange(ctx context.Context, call Call) (status int, header http.Header, err error) {
	method, form := http.MethodGet, io.Reader(nil)
	if call.Form != "" {
		method, form = http.MethodPost, strings.NewReader(call.Form)
	}
	request, err := http.NewRequestWithContext(ctx, method, call.URL, form)
	if err != nil {
		return 0, nil, fmt.Errorf("%w: %w", ErrBadRequest, err)
	}
	request.Header = call.Header
	// The bare transport follows no redirect, so the credential goes nowhere else.
	response, err := c.transport.RoundTrip(request)
	if err != nil {
		return 0, nil, broken(ctx, err)
	}
	defer response.Body.Close()

	body, err := readBody(response)
	defer recycle(body)
	if err == nil {
		err = call.Read(response.StatusCode, body.Bytes())
	} else if !errors.Is(err, errTooLarge) {
		err = broken(ctx, err)
	}
	return response.StatusCode, response.Header, err
}

func broken(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	// As text only: a dial's own timeout must not pass for the caller's deadline.
	return fmt.Errorf("%w: %s", ErrDown, err.Error())
}
