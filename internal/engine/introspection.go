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

// nullWhereInapplicable makes a field of __Type null for a kind that it does not apply to, as the
// specification says. gqlgen gives an empty list or false.
func nullWhereInapplicable(guard graphql.FieldMiddleware) graphql.FieldMiddleware {
	return func(ctx context.Context, next graphql.Resolver) (any, error) {
		if field := graphql.GetFieldContext(ctx); field.Object == "__Type" {
			parent, ok := field.Parent.Result.(*introspection.Type)
			if kinds := kindsWith[field.Field.Name]; ok && kinds != nil && !slices.Contains(kinds, parent.Kind()) {
				return nil, nil
			}
		}
		return guard(ctx, next)
	}
}

// withoutSuggestions cuts "Did you mean" from validation errors, since it gives away names in the schema.
func withoutSuggestions(errs gqlerror.List) gqlerror.List {
	for _, err := range errs {
		err.Message, _, _ = strings.Cut(err.Message, " Did you mean")
	}
	return errs
}
