package access

import (
	"context"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/graph/model"
)

// resolving returns the context of a resolver whose field is a Commitment. The field has no selections, as when
// all of them are deferred.
func resolving(t *testing.T, typeName, name string) context.Context {
	definition := &ast.FieldDefinition{Name: name, Type: ast.NamedType("Commitment", nil)}
	collected := graphql.CollectedField{Field: &ast.Field{Name: name, Definition: definition}}
	return graphql.WithFieldContext(t.Context(), &graphql.FieldContext{Object: typeName, IsResolver: true, Field: collected})
}

func TestAResolversResultOfAnUnknownTypeIsRefused(t *testing.T) {
	type invoice struct{ Total int }
	caller := Owning([]string{"A"}, nil)
	for _, result := range []any{&invoice{}, []*invoice{{}}, []*model.Checkout{{}}} {
		if got, err := Guard(WithCaller(resolving(t, "Query", "bill"), &caller), func(context.Context) (any, error) { return result, nil }); got != nil || err == nil {
			t.Errorf("%T got through", result)
		}
	}
}

func TestSomeoneElsesRecordIsNullEvenIfNothingIsSelectedOfIt(t *testing.T) {
	caller := Owning([]string{"A"}, nil)
	ctx := resolving(t, "Query", "commitment")
	got, err := Guard(WithCaller(ctx, &caller), func(context.Context) (any, error) { return &model.Commitment{AccountNumber: new("B")}, nil })
	if got != nil || err != nil {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestANewMutationIsRefusedBeforeItRunsEvenForStaff(t *testing.T) {
	ctx := resolving(t, "MutationRoot", "subscriptionDelete")
	ran := false
	_, err := Guard(WithCaller(ctx, &Caller{Staff: true, WritesAll: true}), func(context.Context) (any, error) { ran = true; return nil, nil })
	if ran || err == nil {
		t.Errorf("ran = %v, with the error %v", ran, err)
	}
}
