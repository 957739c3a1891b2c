package access

import (
	"context"
	"fmt"
	"iter"
	"reflect"

	"github.com/99designs/gqlgen/graphql"

	"billinggraph/graph/model"
	"billinggraph/internal/links"
)

// checkedMutations lists the mutations whose resolvers call MayWrite before they write. Any other is
// refused, for staff too: the guard sees a result only after its resolver has run, which is too late.
var checkedMutations = map[string]bool{
	"subscriptionCancel": true, // renewal.Service.Eligibility
	"subscriptionResume": true, // renewal.Service.Eligibility
}

// Guard is the field middleware that limits c to what they may see.
func (c *Caller) Guard(ctx context.Context, next graphql.Resolver) (any, error) {
	field := graphql.GetFieldContext(ctx)
	if field.Object == "MutationRoot" && !checkedMutations[field.Field.Name] {
		return nil, fmt.Errorf("the mutation %s declares no access check", field.Field.Name)
	}
	if c.Staff {
		return next(ctx)
	}
	if err := c.mayAsk(field); err != nil {
		return nil, err
	}
	result, err := next(ctx)
	if err != nil {
		return nil, err
	}
	// A linked record that has no owner of its own is reached only through its parent, which has passed.
	return c.authorize(result, field.IsResolver && !links.Follows(field.Object, field.Field.Name))
}

// mayAsk refuses a staff-only field, and any field whose arguments name someone else.
func (c *Caller) mayAsk(field *graphql.FieldContext) error {
	if definition := field.Field.Definition; definition != nil && definition.Directives.ForName("staffOnly") != nil {
		return model.Errorf(model.Forbidden, "%s.%s is for staff only", field.Object, field.Field.Name)
	}
	if account, ok := field.Args["accountNumber"].(string); ok && !c.Sees(model.Owner{Account: account}) {
		return model.Errorf(model.Forbidden, "accountNumber must be an account that your token names")
	}
	customers, _ := field.Args["customerIds"].([]string)
	for _, customer := range UUIDs(model.KindCustomer, customers) {
		if !c.Sees(model.Owner{Customer: customer}) {
			return model.Errorf(model.Forbidden, "customerIds must be customers that your token names")
		}
	}
	return nil
}

// authorize makes someone else's record look like a missing one. With needsRule, a result of a type that it
// does not know is refused, so a resolver's new type is closed until it has an owner or is listed here.
func (c *Caller) authorize(result any, needsRule bool) (any, error) {
	value := reflect.ValueOf(result)
	if !value.IsValid() || value.Kind() == reflect.Pointer && value.IsNil() {
		return nil, nil
	}
	switch result := result.(type) {
	case model.Owned:
		if !c.Sees(result.Owner()) {
			return nil, nil
		}
		return result, nil
	case interface{ Owners() iter.Seq[model.Owner] }:
		// Leaving a row out would falsify the count and the cursors, so the whole window is refused.
		for owner := range result.Owners() {
			if !c.Sees(owner) {
				return nil, model.Errorf(model.UpstreamInvalid, "the vendor sent a row that cannot be shown to be yours")
			}
		}
		return result, nil
	// These have no owner of their own, and are reached only through a record that has been authorized.
	case *model.Viewer, *model.Money, *model.DateTime, *model.Eligibility, *model.InvoiceStatus:
		return result, nil
	}
	if value.Kind() == reflect.Slice && value.Type().Elem().Implements(reflect.TypeFor[model.Owned]()) {
		return c.authorizeEach(value), nil
	}
	if needsRule {
		return nil, fmt.Errorf("no access rule covers %T", result)
	}
	return result, nil
}

// authorizeEach returns a copy of a list of records, with null in place of someone else's.
func (c *Caller) authorizeEach(list reflect.Value) any {
	visible := reflect.MakeSlice(list.Type(), list.Len(), list.Len())
	for i := range list.Len() {
		if item := list.Index(i); !item.IsNil() && c.Sees(item.Interface().(model.Owned).Owner()) {
			visible.Index(i).Set(item)
		}
	}
	return visible.Interface()
}
