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

	"billinggraph/internal/telemetry"
)

// send makes one round trip, and reports it to the log, the metrics and the trace.
func (c *Client) send(ctx context.Context, call Call) error {
	if stopwatch := telemetry.StopwatchOf(ctx); stopwatch != nil {
		stopwatch.AddCalls(1)
		defer stopwatch.AddCalls(-1)
	}
	ctx, span := c.Telemetry.Tracer.Start(ctx, c.vendor+" "+call.Endpoint, trace.WithSpanKind(trace.SpanKindClient))
	defer span.End()
	start := time.Now()
	status, header, err := c.roundTrip(ctx, call)
	took := time.Since(start)
	if errors.Is(err, context.Canceled) && errors.Is(context.Cause(ctx), context.DeadlineExceeded) {
		err = context.DeadlineExceeded // a download's timeout can be extended, so it is a timer that cancels ctx
	}
	if header != nil {
		if call.Stream == nil { // a download's count of free places is stale by the time that it ends
			c.followReport(header)
		}
		c.honorPause(ctx, call.Endpoint, header, err)
	}

	outcome := outcomeOf(err).label
	c.Telemetry.VendorCalls.WithLabelValues(c.vendor, call.Endpoint, outcome).Inc()
	c.Telemetry.VendorSeconds.WithLabelValues(c.vendor, call.Endpoint).Observe(took.Seconds())
	vendorID := header.Get(c.requestIDHeader)
	if span.IsRecording() {
		span.SetAttributes(attribute.Int("http.response.status_code", status), attribute.String("vendor.request_id", vendorID))
	}
	level := slog.LevelDebug
	if err != nil && !errors.Is(err, ErrNotFound) && !errors.Is(err, context.Canceled) {
		level = slog.LevelWarn
		span.SetStatus(codes.Error, outcome)
	}
	c.Telemetry.Log.LogAttrs(ctx, level, "vendor call",
		slog.String("vendor", c.vendor), slog.String("endpoint", call.Endpoint), slog.String("outcome", outcome),
		slog.Int("status", status), slog.String("vendor_request_id", vendorID),
		slog.Int64("ms", took.Milliseconds()), slog.Any("error", err))
	return err
}

func (c *Client) roundTrip(ctx context.Context, call Call) (status int, header http.Header, err error) {
	method, payload := http.MethodGet, io.Reader(nil)
	switch {
	case call.Form != "":
		method, payload = http.MethodPost, strings.NewReader(call.Form)
	case call.Patch != "":
		method, payload = http.MethodPatch, strings.NewReader(call.Patch)
	}
	request, err := http.NewRequestWithContext(ctx, method, call.URL, payload)
	if err != nil {
		return 0, nil, fmt.Errorf("%w: %w", ErrBadRequest, err)
	}
	request.Header = call.Header
	if call.Writes { // net/http would use GetBody to send the call again after an HTTP/2 stream is reset
		request.GetBody = nil
	}
	// The transport is used without an http.Client, so that no redirect can take the credential elsewhere.
	response, err := c.transport.RoundTrip(request)
	if err != nil {
		return 0, nil, connectionError(ctx, err)
	}
	defer response.Body.Close()
	if call.Stream != nil && response.StatusCode == http.StatusOK {
		return response.StatusCode, response.Header, call.Stream(response)
	}

	body, err := readBody(response)
	defer buffers.Put(body)
	if err == nil {
		err = call.Read(response.StatusCode, body.Bytes())
	} else if !errors.Is(err, errTooLarge) {
		err = connectionError(ctx, err)
	}
	return response.StatusCode, response.Header, err
}

func connectionError(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	// The cause is kept as text, so that a dial's own timeout is not taken for the caller's deadline.
	return fmt.Errorf("%w: %s", ErrDown, err.Error())
}
