package httpapi

import (
	"context"
	"net/http"
	"strconv"
	"time"

	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"billinggraph/graph/model"
	"billinggraph/internal/engine"
	"billinggraph/internal/telemetry"
)

// graphQL serves /graphql.
func (a *api) graphQL(w http.ResponseWriter, r *http.Request) {
	ctx := propagation.TraceContext{}.Extract(r.Context(), propagation.HeaderCarrier(r.Header))
	ctx, span := a.Telemetry.Tracer.Start(ctx, "graphql", trace.WithSpanKind(trace.SpanKindServer))
	defer span.End()

	out := &responder{w: w, r: r, accepted: negotiate(r.Header)}
	report := &report{start: time.Now(), outcome: "ok"}
	defer func() {
		if value := recover(); value != nil {
			report.cause = telemetry.PanicError(value)
			report.add(out.refuse(&statusError{http.StatusInternalServerError, model.Coded(report.cause)}))
		}
		a.record(ctx, report, out.status)
	}()

	request, refused := a.accept(ctx, out)
	if refused != nil {
		report.cause = refused.err.Cause
		report.add(out.refuse(refused))
		return
	}
	report.operation = request.OperationName
	for response := range a.Engine.Run(ctx, request) {
		report.add(response)
		out.send(response)
	}
}

// accept authenticates the caller, applies their rate limit and reads the request.
func (a *api) accept(ctx context.Context, out *responder) (request engine.Request, _ *statusError) {
	w, r := out.w, out.r
	if r.Method != http.MethodGet && r.Method != http.MethodPost {
		w.Header().Set("Allow", "GET, POST")
		return request, malformed(http.StatusMethodNotAllowed, "the method must be GET or POST")
	}
	caller, err := a.Auth.Authenticate(r.Header.Get("Authorization"))
	if err != nil && model.Coded(err).Code == model.UpstreamUnavailable { // a 401 would sign the user out
		w.Header().Set("Retry-After", strconv.Itoa(max(1, model.Coded(err).RetryAfterSeconds())))
		return request, &statusError{http.StatusServiceUnavailable, model.Coded(err)}
	}
	if err != nil {
		w.Header().Set("WWW-Authenticate", "Bearer")
		return request, &statusError{http.StatusUnauthorized, model.Coded(err)}
	}
	if !caller.Staff && a.CallerRate.Count > 0 {
		wait, ok := a.Limiter.Reserve(ctx, a.Namespace+":caller:"+caller.Subject, a.CallerRate.Bucket(), 0)
		if !ok {
			limited := model.Errorf(model.RateLimited, "you have reached your rate limit of %d operations in %s",
				a.CallerRate.Count, a.CallerRate.Per)
			limited.RetryAfter = wait
			w.Header().Set("Retry-After", strconv.Itoa(limited.RetryAfterSeconds()))
			return request, &statusError{http.StatusTooManyRequests, limited}
		}
	}
	if out.mediaType == "" {
		return request, malformed(http.StatusNotAcceptable, "Accept must allow "+graphQLResponseType+" or "+jsonType)
	}
	request, refused := readRequest(w, r)
	request.Caller, request.Defer = caller, out.deferFormat
	return request, refused
}
