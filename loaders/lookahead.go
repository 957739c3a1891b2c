package loaders

import (
	"context"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/internal/paging"
)

// selection is some fields of the operation, with all that is selected below them. It sees through
// aliases, fragments, @skip and @include.
type selection struct {
	query  *graphql.OperationContext
	fields []graphql.CollectedField
}

// lookAhead returns the field that is being resolved, with what is deferred below it too.
func lookAhead(ctx context.Context) selection {
	op, field := operationOf(ctx), graphql.GetFieldContext(ctx)
	if graphql.GetOperationContext(ctx) == op.query { // nothing is deferred, so the field has it all
		return selection{op.query, []graphql.CollectedField{field.Field}}
	}
	return op.find(field, op.query.Operation.SelectionSet)
}

// find follows the path of a field that is being resolved, from the root selections down.
func (op *Operation) find(field *graphql.FieldContext, root ast.SelectionSet) selection {
	switch {
	case field == nil:
		return selection{op.query, []graphql.CollectedField{{Selections: root}}}
	case field.Field.Field == nil: // the root, or an item of a list
		return op.find(field.Parent, root)
	}
	return op.find(field.Parent, root).where(func(f graphql.CollectedField) bool { return f.Alias == field.Field.Alias })
}

// where returns the fields one level down that match.
func (s selection) where(match func(graphql.CollectedField) bool) selection {
	below := selection{query: s.query}
	for _, parent := range s.fields {
		for _, field := range graphql.CollectFields(s.query, parent.Selections, nil) {
			if match(field) {
				below.fields = append(below.fields, field)
			}
		}
	}
	return below
}

// get returns the fields one level down that have one of these names, on the given type.
func (s selection) get(typeName string, names ...string) selection {
	return s.where(func(f graphql.CollectedField) bool {
		return f.ObjectDefinition.Name == typeName && slices.Contains(names, f.Name)
	})
}

// rows returns the rows of a connection of this type, whether they are selected as nodes or edges.
func (s selection) rows(typeName string) selection {
	rows := s.get(typeName+"Connection", "nodes")
	rows.fields = append(rows.fields, s.get(typeName+"Connection", "edges").get(typeName+"Edge", "node").fields...)
	return rows
}

func (s selection) exists() bool { return len(s.fields) > 0 }

// each yields every field as a selection of its own, with its arguments.
func (s selection) each(yield func(selection, arguments) bool) {
	for i, field := range s.fields {
		if !yield(selection{s.query, s.fields[i : i+1]}, field.ArgumentMap(s.query.Variables)) {
			return
		}
	}
}

// arguments are those of a field that has not run yet, so gqlgen has not typed them.
type arguments map[string]any

func (a arguments) paging() paging.Args {
	return paging.Args{
		First: argument(a["first"], graphql.UnmarshalInt), After: argument(a["after"], graphql.UnmarshalString),
		Last: argument(a["last"], graphql.UnmarshalInt), Before: argument(a["before"], graphql.UnmarshalString),
	}
}

// argument returns nil for one that is left out. Validation has refused any that parse would fail on.
func argument[T any](value any, parse func(any) (T, error)) *T {
	if value == nil {
		return nil
	}
	parsed, _ := parse(value)
	return &parsed
}
