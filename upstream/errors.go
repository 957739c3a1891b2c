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

// The ways in which a vendor can fail a call.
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
	case status == http.StatusConflict:
		kind = errConflict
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
	errTooLarge = fmt.Errorf("the response is over %d bytes", maxResponseBytes)
	// errConflict means that a record was locked, and that the call had no effect.
	errConflict = errors.New("conflict")
	// errCrashed is an HTTP 500: an outage, or else a record that the vendor cannot render.
	errCrashed = fmt.Errorf("%w: internal error", ErrDown)
)

// MayBeOneRecord reports whether a call for fewer records might have succeeded. If a 500 was an
// outage after all, the breaker soon stops the smaller calls.
func MayBeOneRecord(err error) bool {
	_, unreadableValue := errors.AsType[*json.SemanticError](err)
	return unreadableValue || errors.Is(err, errTooLarge) || errors.Is(err, errCrashed) || errors.Is(err, errConflict) ||
		errors.Is(err, ErrBadRequest) || errors.Is(err, ErrNotFound)
}

// outcomes gives each failure its metric label, and the code and message that a caller gets.
var outcomes = []outcome{
	{context.DeadlineExceeded, "timeout", model.Timeout, "did not respond in time"},
	{context.Canceled, "canceled", model.Timeout, "did not respond in time"},
	{ErrDown, "down", model.UpstreamUnavailable, "is unavailable"},
	{ErrThrottled, "throttled", model.RateLimited, "asked this server to wait before it calls again"},
	{errConflict, "conflict", model.UpstreamUnavailable, "was busy with this record"},
	{ErrUnauthorized, "rejected", model.UpstreamRejected, "refused this server's credentials"},
	{ErrForbidden, "rejected", model.UpstreamRejected, "refused this server permission"},
	{ErrBadRequest, "rejected", model.UpstreamRejected, "refused the request"},
	{ErrNoEndpoint, "no_endpoint", model.UpstreamRejected, "has no such endpoint"},
	{ErrNotFound, "not_found", model.UpstreamRejected, "could not find what was asked for"},
}

// unreadable is the outcome of any other error.
var unreadable = outcome{label: "invalid", code: model.UpstreamInvalid, message: "sent a response that cannot be read or contradicts the request"}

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
	return unreadable
}

// coded returns the error that a caller may see. The endpoint matters only for a 429.
func (c *Client) coded(endpoint string, err error) error {
	if err == nil {
		return nil
	}
	o := outcomeOf(err)
	coded := &model.Error{Code: o.code, Message: c.vendor + " " + o.message, Cause: err}
	if o.code == model.RateLimited {
		coded.RetryAfter = max(time.Second, c.rateLimitOf(endpoint).pauseLeft(), c.pool.pause.pauseLeft())
	}
	return coded
}
