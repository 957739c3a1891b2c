// Package resolvers resolves the fields that need a vendor call. A resolver checks its arguments, asks
// a loader and returns. internal/access then authorizes whatever it has returned.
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
		renewals:      cmp.Or(cfg.Renewals, &renewal.Service{Loaders: cfg.Loaders}),
		zuoraTimeZone: cmp.Or(cfg.ZuoraTimeZone, time.UTC),
	}})
}

type root struct {
	load          *loaders.Loaders
	renewals      *renewal.Service
	zuoraTimeZone *time.Location
}

// There is one resolver type for each GraphQL type that has resolvers.
type (
	query              root
	mutation           root
	viewer             root
	account            root
	commitment         root
	commitmentPeriod   root
	subscription       root
	subscriptionPeriod root
	customer           root
	price              root
	checkout           root
	nextCharge         root
)

func (r root) Query() generated.QueryResolver                       { return query(r) }
func (r root) MutationRoot() generated.MutationRootResolver         { return mutation(r) }
func (r root) Viewer() generated.ViewerResolver                     { return viewer(r) }
func (r root) Account() generated.AccountResolver                   { return account(r) }
func (r root) Commitment() generated.CommitmentResolver             { return commitment(r) }
func (r root) CommitmentPeriod() generated.CommitmentPeriodResolver { return commitmentPeriod(r) }
func (r root) Subscription() generated.SubscriptionResolver         { return subscription(r) }
func (r root) Customer() generated.CustomerResolver                 { return customer(r) }
func (r root) Price() generated.PriceResolver                       { return price(r) }
func (r root) Checkout() generated.CheckoutResolver                 { return checkout(r) }
func (r root) NextCharge() generated.NextChargeResolver             { return nextCharge(r) }
func (r root) SubscriptionPeriod() generated.SubscriptionPeriodResolver {
	return subscriptionPeriod(r)
}
