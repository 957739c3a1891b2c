package engine

import (
	"context"
	"reflect"
	"strings"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/graph/generated"
	"billinggraph/graph/model"
	"billinggraph/internal/engine/fastpath"
	"billinggraph/internal/engine/memory"
	"billinggraph/internal/lookahead"
)

// What the parts of a request take of memory, at most.
const (
	// bytesPerQueryByte is for parsing and validating a query, up to maxParseBytes.
	bytesPerQueryByte = 150
	maxParseBytes     = 3 << 20
	// copies is how many copies of its data a response has while it is built.
	copies = 3
	// bytesPerGoroutine is the stack of a row or a resolver that waits for a vendor.
	bytesPerGoroutine = 10 << 10
)

const (
	// maxGoroutines is how many goroutines one operation may run at once.
	maxGoroutines = 8_000
	// maxLongTextBytes bounds the texts in one response that are longer than the estimate assumes.
	maxLongTextBytes = 32 << 20
)

// memory returns the bytes that a selection takes while it runs.
func (e estimate) memory() int { return e.bytes*copies + e.goroutines*bytesPerGoroutine }

// resolverFields returns the fields that have a resolver. gqlgen runs each in a goroutine of its own.
func resolverFields(schema *ast.Schema) map[*ast.FieldDefinition]bool {
	fields := map[*ast.FieldDefinition]bool{}
	for typeName := range reflect.TypeFor[generated.ResolverRoot]().Methods() {
		for resolver := range typeName.Type.Out(0).Methods() {
			for _, field := range schema.Types[typeName.Name].Fields {
				fields[field] = fields[field] || strings.EqualFold(field.Name, resolver.Name)
			}
		}
	}
	return fields
}

// meter reserves memory for one running operation. Most windows are far from full, so it reserves each window's
// memory when its rows have come, and not the whole estimate beforehand.
type meter struct {
	reservation *memory.Reservation
	whole       int // the estimate for the operation, with full windows
	longTexts   atomic.Int64
}

type meterKey struct{}

// metered returns a middleware that reserves memory for what a field has returned, before its selections run.
func (e *Engine) metered(guard graphql.FieldMiddleware) graphql.FieldMiddleware {
	return func(ctx context.Context, next graphql.Resolver) (any, error) {
		result, err := guard(ctx, next)
		if err != nil {
			return nil, err
		}
		switch value := result.(type) {
		case *string:
			if value != nil {
				err = reserveText(ctx, *value)
			}
		case string:
			err = reserveText(ctx, value)
		case interface{ PageInfo() *model.PageInfo }:
			field := graphql.GetFieldContext(ctx).Field
			rows := reflect.ValueOf(value).Elem().FieldByName("Nodes").Len()
			window := (&estimator{Engine: e, emptyWindows: true}).below(
				lookahead.Of(graphql.GetOperationContext(ctx), field), e.Schema.Schema().Types[field.Definition.Type.Name()], rows)
			err = ctx.Value(meterKey{}).(*meter).add(ctx, window.memory())
		}
		return result, err
	}
}

func (m *meter) add(ctx context.Context, bytes int) error {
	return m.reservation.AddPart(ctx, bytes, m.whole)
}

// reserveText reserves memory for a long text, such as a merchant's instructions, which aliases can repeat.
func reserveText(ctx context.Context, text string) error {
	if len(text) <= fastpath.MaxText {
		return nil
	}
	m := ctx.Value(meterKey{}).(*meter)
	if total := m.longTexts.Add(int64(len(text))); total > maxLongTextBytes {
		return responseTooLarge("bytes of long texts in its response", int(total), maxLongTextBytes)
	}
	return m.reservation.AddPart(ctx, len(text)*copies, m.whole+maxLongTextBytes*copies)
}
