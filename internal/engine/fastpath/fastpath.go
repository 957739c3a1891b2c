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
	"slices"
	"sync"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/internal/access"
	"billinggraph/internal/bufferpool"
)

// MaxText is the longest text that the fast path writes. The engine reserves memory for each longer one.
const MaxText = 256

// Middleware returns the field middleware for one operation, which any number of callers may run. It wraps
// guard. The nested fields that it writes itself do not pass guard, so it applies the caller's rules to them.
func Middleware(schema *ast.Schema, guard graphql.FieldMiddleware) graphql.FieldMiddleware {
	var plans sync.Map // the plan of each selection set, keyed by the address of its first item
	return func(ctx context.Context, next graphql.Resolver) (any, error) {
		result, err := guard(ctx, next)
		field := graphql.GetFieldContext(ctx)
		if err != nil || result == nil || len(field.Field.Selections) == 0 {
			return result, err
		}
		known, ok := plans.Load(&field.Field.Selections[0])
		if !ok {
			p := planner{ctx: ctx, schema: schema, plan: &plan{}}
			p.plan.write = p.value(field, field.Field.Definition.Type, reflect.TypeOf(result))
			known, _ = plans.LoadOrStore(&field.Field.Selections[0], p.plan)
		}
		if json, ok := known.(*plan).run(ctx, result); ok {
			return &rawJSON{json}, nil
		}
		return result, nil
	}
}

// plan is how to write one selection.
type plan struct {
	write writer
	// fields is every field that write may write.
	fields []access.Field
}

// run returns the JSON of a result, or false to leave it to gqlgen.
func (p *plan) run(ctx context.Context, result any) ([]byte, bool) {
	caller := access.CallerOf(ctx)
	if p.write == nil || slices.ContainsFunc(p.fields, func(field access.Field) bool { return caller.MayAsk(field) != nil }) {
		return nil, false
	}
	out := output{buffers.Get(), ctx, caller}
	defer buffers.Put(out.Buffer)
	if !p.write(out, reflect.ValueOf(result)) {
		return nil, false
	}
	return bytes.Clone(out.Bytes()), true
}

// output is the JSON that is being written for a caller.
type output struct {
	*bytes.Buffer
	ctx    context.Context
	caller *access.Caller
}

var buffers bufferpool.Pool

// rawJSON is a result that gqlgen copies to the response unchanged.
type rawJSON struct{ json []byte }

func (w *rawJSON) MarshalGQL(out io.Writer) { _, _ = out.Write(w.json) }

// writer writes one value, or returns false to leave it to gqlgen. A nil writer leaves every value to gqlgen.
type writer func(out output, v reflect.Value) bool
