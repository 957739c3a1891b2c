package resolvers

import (
	"github.com/99designs/gqlgen/graphql"

	"billinggraph/loaders"
)

// NewSchema returns the schema with mutations turned off, for a Zuora tenant in UTC.
//
// Deprecated: Use New.
func NewSchema(load *loaders.Loaders) graphql.ExecutableSchema { return New(Config{Loaders: load}) }
