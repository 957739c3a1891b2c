package surecart

import (
	"net/url"

	"billinggraph/internal/links"
)

// Expansions is a set of links that SureCart should expand: send as whole records, and not as ids.
// Like SureCart's own names for nested expansions, each is known by the type that has it, wherever in
// a response that type appears.
//
// https://developer.surecart.com/api-reference/expanding-responses
type Expansions uint16

// These name the first rows of the table in internal/links. A new row needs no constant.
const (
	SubscriptionCustomer Expansions = 1 << iota
	SubscriptionPrice
	SubscriptionVariant
	SubscriptionCurrentPeriod
	SubscriptionPeriods
	PeriodCheckout
	PeriodPrice
	PeriodVariant
	PeriodSubscription
	PriceProduct
	SubscriptionPaymentMethod
	CheckoutOrder
)

// names returns the values of expand[] for a call that returns records of the type root: all of them,
// and those within the two levels that SureCart documents.
func (wanted Expansions) names(root string) (all, twoLevels []string) {
	return links.Set(wanted).Names(root)
}

// expand returns a query that asks for these expansions.
func expand(names ...string) url.Values {
	query := url.Values{}
	filter(query, "expand[]", names)
	return query
}
