package loaders

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/upstream/surecart"
)

// expansionFor tells which link a field needs expanded, by the field's type and name.
var expansionFor = map[[2]string]surecart.Expansions{
	{"Customer", "subscriptions"}:          surecart.SubscriptionCustomer, // the customer comes with them
	{"Subscription", "customer"}:           surecart.SubscriptionCustomer,
	{"Subscription", "price"}:              surecart.SubscriptionPrice,
	{"Subscription", "variant"}:            surecart.SubscriptionVariant,
	{"Subscription", "currentPeriod"}:      surecart.SubscriptionCurrentPeriod,
	{"Subscription", "periods"}:            surecart.SubscriptionPeriods,
	{"Subscription", "paymentMethod"}:      surecart.SubscriptionPaymentMethod,
	{"SubscriptionPeriod", "checkout"}:     surecart.PeriodCheckout,
	{"SubscriptionPeriod", "price"}:        surecart.PeriodPrice,
	{"SubscriptionPeriod", "variant"}:      surecart.PeriodVariant,
	{"SubscriptionPeriod", "subscription"}: surecart.PeriodSubscription,
	{"SubscriptionPeriod", "adHocAmount"}:  surecart.PeriodSubscription, // for the currency
	{"Price", "product"}:                   surecart.PriceProduct,
	{"Checkout", "receipt"}:                surecart.CheckoutOrder,
}

// sureCartNeeds is what an operation selects anywhere. All its reads expand the same links, so that a
// record which it has read once serves wherever else it appears.
type sureCartNeeds struct {
	expand surecart.Expansions
	rules  bool
}

func (s *sureCartLoaders) needs(ctx context.Context) *sureCartNeeds {
	return perRequest(ctx, s, func(op *Operation) *sureCartNeeds {
		needs := &sureCartNeeds{}
		needs.add(op.query, op.query.Operation.SelectionSet)
		return needs
	})
}

func (n *sureCartNeeds) add(query *graphql.OperationContext, selections ast.SelectionSet) {
	for _, field := range graphql.CollectFields(query, selections, nil) {
		if len(field.Selections) > 0 {
			n.expand |= expansionFor[[2]string{field.ObjectDefinition.Name, field.Name}]
			n.rules = n.rules || field.Name == "canCancel"
			n.add(query, field.Selections)
		}
	}
}
