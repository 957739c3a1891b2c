package httpapi

import (
	"context"
	"net/http"
	"strconv"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
)

// admit authenticates the caller and counts the request against their rate limit.
func (a *api) admit(ctx context.Context, w http.ResponseWriter, r *http.Request, report *report) (*access.Caller, *statusError) {
	caller, err := a.Auth.Authenticate(r.Header.Get("Authorization"))
	if err != nil && model.Coded(err).Code == model.UpstreamUnavailable { // a 401 would sign the user out
		return nil, retryLater(w, http.StatusServiceUnavailable, model.Coded(err))
	}
	if err != nil {
		w.Header().Set("WWW-Authenticate", "Bearer")
		return nil, &statusError{http.StatusUnauthorized, model.Coded(err)}
	}
	report.caller = caller.Subject
	if !caller.Staff && a.CallerRate.Count > 0 {
		wait, ok := a.Limiter.Reserve(ctx, a.Namespace+":caller:"+caller.Subject, a.CallerRate.Bucket(), 0)
		if !ok {
			limited := model.Errorf(model.RateLimited, "you have reached your rate limit of %d operations in %s",
				a.CallerRate.Count, a.CallerRate.Per)
			limited.RetryAfter = wait
			return nil, retryLater(w, http.StatusTooManyRequests, limited)
		}
	}
	return caller, nil
}

// retryLater returns a refusal, and sets its Retry-After header.
func retryLater(w http.ResponseWriter, status int, err *model.Error) *statusError {
	w.Header().Set("Retry-After", strconv.Itoa(max(1, err.RetryAfterSeconds())))
	return &statusError{status, err}
}
