package upstream

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/go-json-experiment/json"

	"billinggraph/graph/model"
)

// The ways in which a vendor can fail a call. Only ErrDown and ErrThrottled are tried again.
var (
	ErrDown         = errors.New("down")
	ErrThrottled    = errors.New("throttled")
	ErrUnauthorized = errors.New("credentials refused")
	ErrForbidden    = errors.New("permission refused")
	ErrBadRequest   = errors.New("request refused")
	ErrNoEndpoint   = errors.New("no such endpoint")
	ErrNotFound     = errors.New("no such record")
)

// StatusError returns the failure that an HTTP status stands for, or nil for a success. A 404 alone
// does not prove that a record is missing, since a wrong path gives one too.
func StatusError(status int) error {
	var kind error
	switch {
	case status < http.StatusMultipleChoices:
		return nil
	case status == http.StatusTooManyRequests:
		kind = ErrThrottled
	case status == http.StatusInternalServerError:
		kind = errCrashed
	case status > http.StatusInternalServerError, status == http.StatusRequestTimeout:
		kind = ErrDown
	case status == http.StatusUnauthorized:
		kind = ErrUnauthorized
	case status == http.StatusForbidden:
		kind = ErrForbidden
	case status == http.StatusNotFound, status < http.StatusBadRequest: // redirects are never followed
		kind = ErrNoEndpoint
	default:
		kind = ErrBadRequest
	}
	return fmt.Errorf("%w (HTTP %d)", kind, status)
}

var (
	errTooLarge = fmt.Errorf("the answer is over %d bytes", maxAnswerBytes)
	// errCrashed is an outage, or else a record that the vendor itself cannot write.
	errCrashed = fmt.Errorf("%w: internal error", ErrDown)
)

// MayBeOneRecord reports whether a call for fewer records might have succeeded. If a crash was an
// outage after all, the breaker soon ends the search.
func MayBeOneRecord(err error) bool {
	_, unreadableValue := errors.AsType[*json.SemanticError](err)
	return unreadableValue || errors.Is(err, errTooLarge) || errors.Is(err, errCrashed) || errors.Is(err, ErrBadRequest) || errors.Is(err, ErrNotFound)
}

// outcomes tells how each failure is counted and what a caller hears of it.
var outcomes = []outcome{
	{context.DeadlineExceeded, "timeout", model.Timeout, "did not answer in time"},
	{context.Canceled, "canceled", model.Timeout, "did not answer in time"},
	{ErrDown, "down", model.UpstreamUnavailable, "is unavailable"},
	{ErrThrottled, "throttled", model.RateLimited, "is limiting our calls"},
	{ErrUnauthorized, "rejected", model.UpstreamRejected, "refused this server's credentials"},
	{ErrForbidden, "rejected", model.UpstreamRejected, "refused this server permission"},
	{ErrBadRequest, "rejected", model.UpstreamRejected, "refused the request"},
	{ErrNoEndpoint, "no_endpoint", model.UpstreamRejected, "has no such endpoint"},
	{ErrNotFound, "not_found", model.UpstreamRejected, "could not find what was asked for"},
}

type outcome struct {
	kind    error
	label   string
	code    model.Code
	message string
}

func outcomeOf(err error) outcome {
	if err == nil {
		return outcome{label: "ok"}
	}
	for _, o := range outcomes {
		if errors.Is(err, o.kind) {
			return o
		}
	}
	return outcome{label: "invalid", code: model.UpstreamInvalid, message: "sent an answer that cannot be read or contradicts the request"}
}

func (c *Client) coded(err error) error {
	if err == nil {
		return nil
	}
	o := outcomeOf(err)
	coded := &model.Error{Code: o.code, Message: c.vendor + " " + o.message, Cause: err}
	if o.code == model.RateLimited {
		coded.RetryAfter = max(time.Second, c.pauseLeft())
	}
	return coded
}
