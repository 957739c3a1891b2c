package access

import (
	"context"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/graph/model"
)

func TestAResolversResultOfAnUnknownTypeIsRefused(t *testing.T) {
	type invoice struct{ Total int }
	caller := Owning([]string{"A"}, nil)
	for _, result := range []any{&invoice{}, []*invoice{{}}, []*model.Checkout{{}}} {
		if got, err := caller.authorize(result, true); got != nil || err == nil {
			t.Errorf("%T got through", result)
		}
	}
}

func TestSomeoneElsesRecordIsNullWhateverIsSelectedOfIt(t *testing.T) {
	caller := Owning([]string{"A"}, nil)
	ctx := graphql.WithFieldContext(t.Context(), &graphql.FieldContext{IsResolver: true, Field: graphql.CollectedField{Field: &ast.Field{}}})
	got, err := caller.Guard(ctx, func(context.Context) (any, error) { return &model.Commitment{AccountNumber: new("B")}, nil })
	if got != nil || err != nil {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestANewMutationIsRefusedBeforeItRunsEvenForStaff(t *testing.T) {
	field := graphql.CollectedField{Field: &ast.Field{Name: "subscriptionDelete"}}
	ctx := graphql.WithFieldContext(t.Context(), &graphql.FieldContext{Object: "MutationRoot", IsResolver: true, Field: field})
	ran := false
	_, err := (&Caller{Staff: true, WritesAll: true}).Guard(ctx, func(context.Context) (any, error) { ran = true; return nil, nil })
	if ran || err == nil {
		t.Errorf("ran = %v, with the error %v", ran, err)
	}
}
