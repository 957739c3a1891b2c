// Package plain writes the JSON of a selection that only reads what is in memory already.
//
// gqlgen's executor starts a goroutine for each row, and makes a context for each field: half the
// CPU of an uncached screen. Rows rarely need that. This package takes only the case where nothing can
// fail or wait, and leaves every other to gqlgen, so it never makes an error or an access decision.
package plain

import (
	"bytes"
	"context"
	"io"
	"reflect"
	"sync"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/graph/model"
)

// Shortcut returns a field middleware for one operation. It goes around guard, whose rule sees must be.
func Shortcut(schema *ast.Schema, sees func(model.Owner) bool, guard graphql.FieldMiddleware) graphql.FieldMiddleware {
	var plans sync.Map // of a selection's first item to its writer
	return func(ctx context.Context, next graphql.Resolver) (any, error) {
		result, err := guard(ctx, next)
		field := graphql.GetFieldContext(ctx)
		if err != nil || result == nil || len(field.Field.Selections) == 0 {
			return result, err
		}
		plan, ok := plans.Load(&field.Field.Selections[0])
		if !ok {
			p := planner{ctx: ctx, schema: schema, sees: sees}
			plan, _ = plans.LoadOrStore(&field.Field.Selections[0], p.value(field, field.Field.Definition.Type, reflect.TypeOf(result)))
		}
		if write := plan.(writer); write != nil {
			out := buffers.Get().(*bytes.Buffer)
			defer buffers.Put(out)
			if out.Reset(); write(out, reflect.ValueOf(result)) {
				return &written{bytes.Clone(out.Bytes())}, nil
			}
		}
		return result, nil
	}
}

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// written is a result that gqlgen takes as it is.
type written struct{ json []byte }

func (w *written) MarshalGQL(out io.Writer) { _, _ = out.Write(w.json) }

// writer writes one value, or reports that gqlgen must. A nil writer means that gqlgen always must.
type writer func(out *bytes.Buffer, v reflect.Value) bool
