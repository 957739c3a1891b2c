package e2e

import (
	"fmt"
	"strings"
	"testing"

	"billinggraph/internal/links"
	"billinggraph/upstream/surecart"
)

func TestTheTableOfLinksAgreesWithTheSchemaAndTheReleasedConstants(t *testing.T) {
	schema := start(t).Engine.Schema.Schema()
	for _, link := range links.All {
		for _, name := range append([]string{link.Field}, link.AlsoFor...) {
			if typeName, field, _ := strings.Cut(name, "."); schema.Types[typeName] == nil || schema.Types[typeName].Fields.ForName(field) == nil {
				t.Errorf("the schema has no %s", name)
			}
		}
	}
	for name, want := range map[string]surecart.Expansions{
		"Subscription.customer": surecart.SubscriptionCustomer, "Subscription.price": surecart.SubscriptionPrice,
		"Subscription.variant": surecart.SubscriptionVariant, "Subscription.currentPeriod": surecart.SubscriptionCurrentPeriod,
		"Subscription.periods": surecart.SubscriptionPeriods, "Subscription.paymentMethod": surecart.SubscriptionPaymentMethod,
		"SubscriptionPeriod.checkout": surecart.PeriodCheckout, "SubscriptionPeriod.price": surecart.PeriodPrice,
		"SubscriptionPeriod.variant": surecart.PeriodVariant, "SubscriptionPeriod.subscription": surecart.PeriodSubscription,
		"Price.product": surecart.PriceProduct, "Checkout.receipt": surecart.CheckoutOrder,
	} {
		if typeName, field, _ := strings.Cut(name, "."); surecart.Expansions(links.NeededBy(typeName, field)) != want {
			t.Errorf("%s has moved in the table", name)
		}
	}
}

func TestNoCallHasMoreThanFifteenExpansionsAndTheRestIsReadInBatches(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		const query = `{subscriptions(first:20){nodes{customer{name} variant{sku} paymentMethod{last4} manualPayment{name}
		price{product{name}} currentPeriod{id} periods{nodes{price{name} variant{sku} checkout{receipt{number}}}}}}}`
		w := start(t)
		w.subscriptions("acme", 20, 3)
		want := w.query(query, w.as("acme")).ok()
		w.wantCalls(1)

		// Today's links come to 14 names, so this gives the price four more that must be expanded with it.
		all := links.All
		t.Cleanup(func() { links.All = all })
		for i := range 4 {
			links.All[1].With = append(links.All[1].With, fmt.Sprint("future_", i))
		}
		w.sureCart.Intercept(pausing(faithful))
		w.query(query, w.as("acme")).is(string(want.Data))
		if names := w.sureCart.Calls()[0].Query["expand[]"]; len(names) != 15 {
			t.Errorf("it expands %v", names)
		}
		w.wantCalls(3) // the subscriptions, their checkouts with the orders, and their products
	})
}
