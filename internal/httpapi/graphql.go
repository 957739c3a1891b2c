package httpapi

import (
	"context"
	"net/http"
	"time"

	"billinggraph/internal/engine/memory"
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
	reservation, err := a.memory.Reserve(ctx, caller.QuotaName(), requestBytes(r))
	if err != nil {
		return retryLater(w, http.StatusServiceUnavailable, memory.ErrFull)
	}
	defer reservation.Release()
	request, refused := readRequest(w, r)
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

// requestBytes returns the memory that a request takes before it runs: its goroutines and buffers, and three
// copies of its text.
func requestBytes(r *http.Request) int {
	length := min(r.ContentLength, MaxBodyBytes)
	if length < 0 || r.Header.Get("Content-Encoding") != "" {
		length = MaxBodyBytes
	}
	return 32<<10 + 3*(int(length)+len(r.URL.RawQuery))
}
