package zuora

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"billinggraph/upstream"
	"billinggraph/upstream/internal/wire"
)

// errUnclearNotFound is a "not found" that does not say what is missing: the record, or the path.
var errUnclearNotFound = fmt.Errorf("%w, or no such path", upstream.ErrNotFound)

// errWrongPath is a "not found" that says plainly that the path is wrong.
var errWrongPath = fmt.Errorf("%w", upstream.ErrNoEndpoint)

// failure is any of Zuora's error formats. Older tenants send them with HTTP 200, so every response
// type embeds it.
type failure struct {
	Success *bool `json:"success"`
	Reasons []struct {
		Code    reasonCode `json:"code"`
		Message string     `json:"message"`
	} `json:"reasons"`
	Message string `json:"message"`
}

// reasonCode is a number, a string of digits or a word.
type reasonCode string

func (c *reasonCode) Unmarshal(r *wire.Reader) error {
	code, err := wire.Scalar(r, func(text string) (reasonCode, error) { return reasonCode(text), nil })
	if code != nil {
		*c = *code
	}
	return err
}

// failureIn returns the failure in a response, or nil if there is none.
func failureIn(status int, body []byte) error {
	var f failure
	if wire.Decode(body, &f) != nil { // HTML from a gateway, say
		return upstream.StatusError(status)
	}
	return f.classify(status)
}

func (f failure) failed() error { return f.classify(http.StatusOK) }

// classify returns the kind of failure, or nil for a success. It never quotes Zuora's message, which
// could echo a credential into the log.
func (f failure) classify(status int) error {
	byStatus := upstream.StatusError(status)
	saysNothing := len(f.Reasons) == 0 && f.Message == ""
	if byStatus == nil && (f.Success == nil && saysNothing || f.Success != nil && *f.Success) {
		return nil
	}
	code, message := reasonCode(""), f.Message
	if len(f.Reasons) > 0 {
		code, message = f.Reasons[0].Code, f.Reasons[0].Message
	}
	kind := code.kind()
	message = strings.ToLower(message)
	switch {
	case status == http.StatusUnauthorized || status == http.StatusTooManyRequests:
		return byStatus
	case strings.HasPrefix(message, "the endpoint") && strings.Contains(message, "does not exist"),
		strings.HasPrefix(message, "no route matched"):
		kind = errWrongPath
	case strings.HasPrefix(message, "cannot find") &&
		(errors.Is(kind, upstream.ErrNotFound) || kind == nil && status < http.StatusInternalServerError):
		kind = upstream.ErrNotFound
	case status == http.StatusConflict: // a lock, whatever its code says
		return byStatus
	case kind != nil:
	case strings.HasPrefix(message, "authentication error"):
		kind = upstream.ErrUnauthorized
	case byStatus != nil:
		return byStatus
	default:
		kind = upstream.ErrBadRequest
	}
	return fmt.Errorf("%w (HTTP %d, code %.40q)", kind, status, code)
}

// kind returns what a code stands for, or nil if it does not tell. In a number, the last two digits do.
func (c reasonCode) kind() error {
	number, err := strconv.ParseUint(string(c), 10, 64)
	if err != nil {
		if word := strings.ToLower(strings.ReplaceAll(string(c), "_", "")); word == "objectnotfound" {
			return upstream.ErrNotFound
		}
		return nil
	}
	if number < 1000 { // an HTTP status, not one of Zuora's codes
		return nil
	}
	switch kind := number % 100; {
	case kind == 10:
		return upstream.ErrForbidden
	case kind == 11:
		return upstream.ErrUnauthorized
	case kind == 40:
		return errUnclearNotFound
	case kind == 50, kind == 60, kind == 61, kind == 99:
		return upstream.ErrDown
	case kind == 70:
		return upstream.ErrThrottled
	case 20 <= kind && kind <= 30, kind == 45, kind == 90:
		return upstream.ErrBadRequest
	}
	return nil
}
