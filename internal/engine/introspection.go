package engine

import (
	"context"
	"slices"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/introspection"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

// kindsWith tells which kinds of type each of these fields of __Type applies to.
var kindsWith = map[string][]string{
	"fields":        {"OBJECT", "INTERFACE"},
	"interfaces":    {"OBJECT", "INTERFACE"},
	"possibleTypes": {"INTERFACE", "UNION"},
	"enumValues":    {"ENUM"},
	"inputFields":   {"INPUT_OBJECT"},
	"isOneOf":       {"INPUT_OBJECT"},
}

// draftLocation is a directive location that gqlparser has and no released specification does. Tools that
// do not know it refuse the whole schema.
const draftLocation = "DIRECTIVE_DEFINITION"

// conformIntrospection makes introspection follow the released specification. A field of __Type is null
// for a kind that it does not apply to, where gqlgen gives an empty list or false, and draftLocation is
// left out.
func conformIntrospection(guard graphql.FieldMiddleware) graphql.FieldMiddleware {
	return func(ctx context.Context, next graphql.Resolver) (any, error) {
		field := graphql.GetFieldContext(ctx)
		if !strings.HasPrefix(field.Object, "__") {
			return guard(ctx, next)
		}
		parent, isType := field.Parent.Result.(*introspection.Type)
		if kinds := kindsWith[field.Field.Name]; isType && kinds != nil && !slices.Contains(kinds, parent.Kind()) {
			return nil, nil
		}
		result, err := guard(ctx, next)
		return withoutDraftLocation(result), err
	}
}

// withoutDraftLocation removes draftLocation from a directive's locations and from an enum's values.
func withoutDraftLocation(result any) any {
	switch list := result.(type) {
	case []string:
		return slices.DeleteFunc(slices.Clone(list), func(location string) bool { return location == draftLocation })
	case []introspection.EnumValue:
		return slices.DeleteFunc(slices.Clone(list), func(value introspection.EnumValue) bool { return value.Name == draftLocation })
	}
	return result
}

// withoutSuggestions cuts "Did you mean" from validation errors, since it gives away names in the schema.
func withoutSuggestions(errs gqlerror.List) gqlerror.List {
	for _, err := range errs {
		err.Message, _, _ = strings.Cut(err.Message, " Did you mean")
	}
	return errs
}
