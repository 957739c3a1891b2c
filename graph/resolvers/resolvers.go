// Package resolvers resolves the fields that need a vendor call. A resolver checks its arguments, asks
// a loader and returns. It needs no check of ownership, since the loaders return only the caller's records.
package resolvers

import (
	"cmp"
	"time"

	"github.com/99designs/gqlgen/graphql"

	"billinggraph/graph/generated"
	"billinggraph/internal/renewal"
	"billinggraph/loaders"
)

// Config is what the resolvers work with.
type Config struct {
	Loaders *loaders.Loaders
	// Renewals carries out the mutations. If it is nil, they refuse.
	Renewals *renewal.Service
	// ZuoraTimeZone tells which day it is for the tenant. If it is nil, that is UTC.
	ZuoraTimeZone *time.Location
}

// New returns the schema with its resolvers.
func New(cfg Config) graphql.ExecutableSchema {
	return generated.NewExecutableSchema(generated.Config{Resolvers: root{
		load:          cfg.Loaders,
		renewals:      cmp.Or(cfg.Renewals, renewal.New(renewal.Config{Loaders: cfg.Loaders})),
		zuoraTimeZone: cmp.Or(cfg.ZuoraTimeZone, time.UTC),
	}})
}

type root struct {
	load          *loaders.Loaders
	renewals      *renewal.Service
	zuoraTimeZone *time.Location
}

// There is one resolver type for each GraphQL type that has resolvers. The others stand beside their methods.
type query root

func (r root) Query() generated.QueryResolver { return query(r) }
