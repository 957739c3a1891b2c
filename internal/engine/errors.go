package engine

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/errcode"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"billinggraph/graph/model"
	"billinggraph/internal/telemetry"
)

const (
	maxErrors       = 100
	maxMessageBytes = 500
)

// Refuse returns the response to a request that does not run.
func Refuse(err error) *Response { return &Response{Errors: gqlerror.List{present(model.Coded(err))}} }

// CodeOf returns the code of an error in a response.
func CodeOf(err *gqlerror.Error) model.Code {
	code, _ := err.Extensions["code"].(string)
	return model.Code(code)
}

func present(coded *model.Error) *gqlerror.Error {
	err := &gqlerror.Error{Message: clip(coded.Message), Extensions: map[string]any{"code": string(coded.Code)}}
	if coded.Code == model.RateLimited {
		err.Extensions["retryAfterSeconds"] = max(1, coded.RetryAfterSeconds())
	}
	return err
}

// clip shortens a message that quotes a long piece of the request.
func clip(message string) string {
	if len(message) <= maxMessageBytes {
		return message
	}
	return strings.ToValidUTF8(message[:maxMessageBytes], "") + "…"
}

// presenter returns the error presenter for one response. It adds codes, hides causes and caps the count.
func (e *Engine) presenter() graphql.ErrorPresenterFunc {
	var count atomic.Int32
	return func(ctx context.Context, err error) *gqlerror.Error {
		n := count.Add(1)
		if n > maxErrors {
			return nil
		}
		where, _ := errors.AsType[*gqlerror.Error](err) // gqlgen wraps every error in one
		if CodeOf(where) != "" {                        // presented already, in another incremental payload
			return where
		}
		coded, path := model.Coded(err), where.Path
		// gqlgen puts the name of an argument that it cannot read at the end of the field's path.
		if depth := len(graphql.GetFieldContext(ctx).Path()); len(path) > depth {
			if argument, ok := path[depth].(ast.PathName); ok {
				coded, path = model.Errorf(model.BadUserInput, "%s: %s", argument, where.Message), path[:depth]
			}
		}
		if coded.Code == model.Internal {
			e.Telemetry.Log.ErrorContext(ctx, "internal error", slog.String("path", path.String()), slog.Any("error", coded.Cause))
		}
		presented := present(coded)
		presented.Path, presented.Locations = path, where.Locations
		if n == maxErrors {
			presented.Message += fmt.Sprintf(" (any errors after these %d are left out)", maxErrors)
		}
		return presented
	}
}

func panicError(_ context.Context, value any) error {
	return telemetry.PanicError(value)
}

func invalid(errs ...*gqlerror.Error) gqlerror.List { return coded(errcode.ValidationFailed, errs...) }

// coded gives gqlparser's errors a code, unless they have one.
func coded(code string, errs ...*gqlerror.Error) gqlerror.List {
	for _, err := range errs {
		if err.Message = clip(err.Message); CodeOf(err) == "" {
			err.Extensions = map[string]any{"code": code}
		}
	}
	return errs
}
