package httpapi

import (
	"context"
	"net/http"
	"time"

	"billinggraph/internal/engine/memory"
)

// Before it runs, a request takes memory for its goroutines and buffers, and for some copies of its text.
const (
	bytesPerRequest = 32 << 10
	textCopies      = 3
)

// graphQL serves /graphql.
func (a *api) graphQL(w http.ResponseWriter, r *http.Request) {
	out := &responder{w: w, r: r, accepted: negotiate(r.Header)}
	report := a.observe("graphql", out, a.runOperation)
	a.Telemetry.Operations.WithLabelValues(report.outcome).Inc()
	a.Telemetry.OperationSeconds.Observe(report.took.Seconds())
}

// runOperation admits the caller, reads the request and sends its responses.
func (a *api) runOperation(ctx context.Context, out *responder, report *report) *statusError {
	w, r := out.w, out.r
	if r.Method != http.MethodGet && r.Method != http.MethodPost {
		w.Header().Set("Allow", "GET, POST")
		return malformed(http.StatusMethodNotAllowed, "the method must be GET or POST")
	}
	arrived := time.Now() // before the rate limit, whose round trip to Redis then brings new invalidations too
	caller, refused := a.admit(ctx, w, r, report)
	if refused != nil {
		return refused
	}
	if out.mediaType == "" {
		return malformed(http.StatusNotAcceptable, "Accept must allow "+graphQLResponseType+" or "+jsonType)
	}
	reservation, err := a.memory.Reserve(ctx, caller.QuotaName(), bytesPerRequest+textCopies*len(r.URL.RawQuery))
	if err != nil {
		return retryLater(w, http.StatusServiceUnavailable, memory.ErrFull)
	}
	defer reservation.Release()
	request, refused := readRequest(w, r, reservation)
	if reservation.Err() != nil {
		return retryLater(w, http.StatusServiceUnavailable, memory.ErrFull)
	}
	if refused != nil {
		return refused
	}
	request.Caller, request.Defer, request.Arrived, request.Memory = caller, out.deferFormat, arrived, reservation
	report.operation = request.OperationName
	for response := range a.Engine.Run(ctx, request) {
		if response.Data == nil && response.HasNext == nil && reservation.Err() != nil {
			return retryLater(w, http.StatusServiceUnavailable, memory.ErrFull)
		}
		report.add(response)
		out.send(response)
	}
	return nil
}
