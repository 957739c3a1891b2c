// Package fastpath writes the JSON of a selection whose values are all in memory already.
//
// gqlgen's executor starts a goroutine for each row and makes a context for each field, which is half
// the CPU of an uncached screen. Most rows need neither. This package handles only selections in which
// nothing can fail, wait or be refused. It leaves all others to gqlgen, so it never reports an error.
package fastpath

import (
	"bytes"
	"context"
	"io"
	"reflect"
	"sync"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/internal/access"
	"billinggraph/internal/bufferpool"
)

// Middleware returns the field middleware for one operation. It wraps guard. The nested fields that it writes
// itself do not pass guard, so it applies the caller's rules to them.
func Middleware(schema *ast.Schema, caller *access.Caller, guard graphql.FieldMiddleware) graphql.FieldMiddleware {
	var plans sync.Map // the writer of each selection set, keyed by the address of its first item
	return func(ctx context.Context, next graphql.Resolver) (any, error) {
		result, err := guard(ctx, next)
		field := graphql.GetFieldContext(ctx)
		if err != nil || result == nil || len(field.Field.Selections) == 0 {
			return result, err
		}
		plan, ok := plans.Load(&field.Field.Selections[0])
		if !ok {
			p := planner{ctx: ctx, schema: schema, caller: caller}
			plan, _ = plans.LoadOrStore(&field.Field.Selections[0], p.value(field, field.Field.Definition.Type, reflect.TypeOf(result)))
		}
		if write := plan.(writer); write != nil {
			out := buffers.Get()
			defer buffers.Put(out)
			if write(out, reflect.ValueOf(result)) {
				return &rawJSON{bytes.Clone(out.Bytes())}, nil
			}
		}
		return result, nil
	}
}

var buffers bufferpool.Pool

// rawJSON is a result that gqlgen copies to the response unchanged.
type rawJSON struct{ json []byte }

func (w *rawJSON) MarshalGQL(out io.Writer) { _, _ = out.Write(w.json) }

// writer writes one value, or returns false to leave it to gqlgen. A nil writer leaves every value to gqlgen.
type writer func(out *bytes.Buffer, v reflect.Value) bool
