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
	// maxDataBytes is the estimate for the largest response within the limits. It is checked again as an operation
	// runs, since a text or a list can be longer than the estimate assumes.
	maxDataBytes = 80 << 20
	// maxDeferredPath is the longest path of keys in an operation that is sent in parts, which store and repeat paths.
	maxDeferredPath = 300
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
	whole       estimate     // of the operation, with full windows
	dataBytes   atomic.Int64 // so far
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
			err = ctx.Value(meterKey{}).(*meter).add(ctx, window)
		}
		return result, err
	}
}

// add reserves memory for a part of the operation.
func (m *meter) add(ctx context.Context, part estimate) error {
	whole := m.whole
	switch total := int(m.dataBytes.Add(int64(part.bytes))); {
	case total > maxDataBytes:
		return responseTooLarge("bytes in its response", total, maxDataBytes)
	case total > whole.bytes:
		whole.bytes = maxDataBytes
	}
	return m.reservation.AddPart(ctx, part.memory(), whole.memory())
}

// reserveText reserves memory for a long text, such as a merchant's instructions, which aliases can repeat.
func reserveText(ctx context.Context, text string) error {
	if len(text) <= fastpath.MaxText {
		return nil
	}
	return ctx.Value(meterKey{}).(*meter).add(ctx, estimate{bytes: len(text)})
}
