package loaders

import (
	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/upstream/surecart"
)

// linkFields tells which link a field needs, by its type and name.
var linkFields = map[[2]string]surecart.Links{
	{"Subscription", "customer"}:           surecart.SubscriptionCustomer,
	{"Subscription", "price"}:              surecart.SubscriptionPrice,
	{"Subscription", "variant"}:            surecart.SubscriptionVariant,
	{"Subscription", "currentPeriod"}:      surecart.SubscriptionCurrentPeriod,
	{"Subscription", "periods"}:            surecart.SubscriptionPeriods,
	{"SubscriptionPeriod", "checkout"}:     surecart.PeriodCheckout,
	{"SubscriptionPeriod", "price"}:        surecart.PeriodPrice,
	{"SubscriptionPeriod", "variant"}:      surecart.PeriodVariant,
	{"SubscriptionPeriod", "subscription"}: surecart.PeriodSubscription,
	{"SubscriptionPeriod", "adHocAmount"}:  surecart.PeriodSubscription, // for the currency
	{"Price", "product"}:                   surecart.PriceProduct,
}

// linksIn returns the links that a selection follows anywhere, through aliases, fragments and
// directives. Every read of an operation asks for the same links, so a record that it has read once
// serves wherever else it appears.
func linksIn(query *graphql.OperationContext, selections ast.SelectionSet) surecart.Links {
	var links surecart.Links
	for _, field := range graphql.CollectFields(query, selections, nil) {
		if len(field.Selections) > 0 {
			links |= linkFields[[2]string{field.ObjectDefinition.Name, field.Name}] | linksIn(query, field.Selections)
		}
	}
	return links
}
