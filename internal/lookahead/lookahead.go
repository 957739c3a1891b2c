// Package lookahead reads what an operation selects, before those fields run. The loaders use it to
// expand and to prefetch, and the engine to work out an operation's cost.
package lookahead

import (
	"iter"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/internal/paging"
)

// Field is a selected field, with all that is selected below it. Fragments, @skip and @include are
// applied already.
type Field struct {
	graphql.CollectedField
	query *graphql.OperationContext
}

// Of returns a field of the query that gqlgen has collected.
func Of(query *graphql.OperationContext, field graphql.CollectedField) Field {
	return Field{field, query}
}

// Root returns a field that stands for the operation itself, with these selections below it.
func Root(query *graphql.OperationContext, selections ast.SelectionSet) Field {
	return Of(query, graphql.CollectedField{Selections: selections})
}

// Children yields the fields one level down. Given type names, it leaves out the fragments on other types.
func (f Field) Children(types ...string) iter.Seq[Field] {
	return func(yield func(Field) bool) {
		for _, child := range graphql.CollectFields(f.query, f.Selections, types) {
			if !yield(Of(f.query, child)) {
				return
			}
		}
	}
}

// Arguments returns the field's arguments. The field has not run, so gqlgen has not given them Go types.
func (f Field) Arguments() map[string]any { return f.ArgumentMap(f.query.Variables) }

// Paging returns the arguments of a connection.
func (f Field) Paging() paging.Args {
	args := f.Arguments()
	return paging.Args{
		First: Parse(args["first"], graphql.UnmarshalInt), After: Parse(args["after"], graphql.UnmarshalString),
		Last: Parse(args["last"], graphql.UnmarshalInt), Before: Parse(args["before"], graphql.UnmarshalString),
	}
}

// Parse returns an argument's value, or nil if it is left out. Validation has refused any value that
// parse would fail on.
func Parse[T any](argument any, parse func(any) (T, error)) *T {
	if argument == nil {
		return nil
	}
	parsed, _ := parse(argument)
	return &parsed
}

// Selection is several fields, such as all the aliases of one. It is empty if none is selected.
type Selection []Field

// Find follows a resolver's path down from s, and returns the fields at its end. s must be a Root.
func (s Selection) Find(field *graphql.FieldContext) Selection {
	switch {
	case field == nil:
		return s
	case field.Field.Field == nil: // the root, or an item of a list
		return s.Find(field.Parent)
	}
	return s.Find(field.Parent).where(func(f Field) bool { return f.Alias == field.Field.Alias })
}

// Get returns the fields one level down that have one of these names, on the given type.
func (s Selection) Get(typeName string, names ...string) Selection {
	return s.where(func(f Field) bool { return f.ObjectDefinition.Name == typeName && slices.Contains(names, f.Name) })
}

// Rows returns the rows of a connection of this type, whether they are selected as nodes or as edges.
func (s Selection) Rows(typeName string) Selection {
	return append(s.Get(typeName+"Connection", "nodes"), s.Get(typeName+"Connection", "edges").Get(typeName+"Edge", "node")...)
}

func (s Selection) where(match func(Field) bool) (below Selection) {
	for _, parent := range s {
		for child := range parent.Children() {
			if match(child) {
				below = append(below, child)
			}
		}
	}
	return below
}
