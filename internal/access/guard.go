package access

import (
	"context"
	"fmt"
	"iter"
	"reflect"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/graph"
	"billinggraph/graph/model"
	"billinggraph/internal/links"
)

// FieldOf returns the field that gqlgen is resolving.
func FieldOf(field *graphql.FieldContext) Field {
	return Field{Type: field.Object, Definition: field.Field.Definition, Args: field.Args}
}

// Guard is the field middleware that applies the rules to each field that gqlgen resolves. It is the second
// check of ownership.
func Guard(ctx context.Context, next graphql.Resolver) (any, error) {
	c, field := CallerOf(ctx), graphql.GetFieldContext(ctx)
	if err := c.MayAsk(FieldOf(field)); err != nil {
		return nil, err
	}
	result, err := next(ctx)
	if err != nil {
		return nil, err
	}
	// A linked record that has no owner of its own is reached only through its parent, which has passed.
	if !c.Staff && field.IsResolver && !links.Follows(field.Object, field.Field.Name) && !hasRule(result) {
		return nil, fmt.Errorf("no access rule covers %T", result)
	}
	// The schema tells a scalar from a record. The query cannot: @defer leaves a record's field with no selections.
	if schemaTypes[field.Field.Definition.Type.Name()].IsLeafType() {
		return result, nil
	}
	return c.authorize(result)
}

var schemaTypes = gqlparser.MustLoadSchema(&ast.Source{Input: graph.SDL()}).Types

// connection is a window on a list.
type connection interface{ Owners() iter.Seq[model.Owner] }

// hasRule reports whether it is known who may see a resolver's result. So a new type is refused until it has
// an owner or is listed here.
func hasRule(result any) bool {
	switch result.(type) {
	case nil, model.Owned, connection:
		return true
	case *model.Viewer, *model.Money, *model.DateTime, *model.Eligibility, *model.InvoiceStatus:
		return true // these are the caller's own, or part of a record that has passed
	}
	t := reflect.TypeOf(result)
	return t.Kind() == reflect.Slice && t.Elem().Implements(reflect.TypeFor[model.Owned]())
}

// authorize returns a result with null in place of each record that the caller may not see.
func (c *Caller) authorize(result any) (any, error) {
	value := reflect.ValueOf(result)
	switch {
	case value.Kind() == reflect.Slice:
		return c.authorizeEach(value), nil
	case !value.IsValid(), value.Kind() == reflect.Pointer && value.IsNil(), !c.MaySee(result):
		return nil, nil
	}
	if _, ok := result.(connection); ok {
		for _, row := range value.Elem().FieldByName("Nodes").Seq2() {
			if !c.MaySee(row.Interface()) {
				return nil, ErrForeignRow
			}
		}
	}
	return result, nil
}

// authorizeEach copies a list before it removes a record, since other requests may share the list.
func (c *Caller) authorizeEach(list reflect.Value) any {
	for i := range list.Len() {
		if item := list.Index(i); !item.IsZero() && !c.MaySee(item.Interface()) {
			list = reflect.AppendSlice(reflect.Zero(list.Type()), list)
			list.Index(i).SetZero()
		}
	}
	return list.Interface()
}
