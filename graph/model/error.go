package model

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// Code tells a client what kind of failure it got. It is sent as extensions.code.
type Code string

// The codes are public; docs/errors.md says when each is used.
const (
	BadUserInput        Code = "BAD_USER_INPUT"
	InvalidCursor       Code = "INVALID_CURSOR"
	Unauthenticated     Code = "UNAUTHENTICATED"
	Forbidden           Code = "FORBIDDEN"
	TooComplex          Code = "TOO_COMPLEX"
	RateLimited         Code = "RATE_LIMITED"
	UpstreamUnavailable Code = "UPSTREAM_UNAVAILABLE"
	UpstreamRejected    Code = "UPSTREAM_REJECTED"
	UpstreamInvalid     Code = "UPSTREAM_INVALID"
	Timeout             Code = "TIMEOUT"
	NotConfigured       Code = "NOT_CONFIGURED"
	Internal            Code = "INTERNAL"
)

// Error is a failure that a caller may be told about. Only Code, Message and RetryAfter reach them.
type Error struct {
	Code       Code
	Message    string
	RetryAfter time.Duration
	Cause      error
}

// Errorf returns an Error whose message is safe to show to any caller.
func Errorf(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Because returns a copy of e with a cause, which is for the log alone.
func (e *Error) Because(cause error) *Error {
	c := *e
	c.Cause = cause
	return &c
}

func (e *Error) Error() string {
	if e.Cause == nil {
		return e.Message
	}
	return e.Message + ": " + e.Cause.Error()
}

func (e *Error) Unwrap() error { return e.Cause }

// RetryAfterSeconds is RetryAfter rounded up, so that a client who waits for it is not early.
func (e *Error) RetryAfterSeconds() int {
	return int((e.RetryAfter + time.Second - 1) / time.Second)
}

// Coded returns the Error behind err. An error with no code is our own bug, so its text is hidden.
func Coded(err error) *Error {
	if coded, ok := errors.AsType[*Error](err); ok {
		return coded
	}
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
		return Errorf(Timeout, "the operation ran out of time").Because(err)
	}
	return Errorf(Internal, "internal error").Because(err)
}
