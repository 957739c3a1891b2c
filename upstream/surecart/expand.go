package surecart

import "net/url"

// Expansions is a set of links that SureCart should expand: send as whole records, and not as ids.
// Like SureCart's own names for nested expansions, each is known by the type that has it, wherever in
// a response that type appears.
//
// https://developer.surecart.com/api-reference/expanding-responses
type Expansions uint16

// The links that the schema has. Their values are part of cache keys, so add new ones at the end.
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

// expansion is the name that a link has on one endpoint. A nested link is asked for only with one of
// its parents, which must come before it in the endpoint's list.
type expansion struct {
	name          string
	link, parents Expansions
}

const anyPeriod = SubscriptionCurrentPeriod | SubscriptionPeriods

// SureCart takes 15 expansions a call, so no list may grow past that.
var (
	subscriptionExpansions = []expansion{
		{"customer", SubscriptionCustomer, 0},
		{"price", SubscriptionPrice, 0},
		{"variant", SubscriptionVariant, 0},
		{"current_period", SubscriptionCurrentPeriod, 0},
		{"periods", SubscriptionPeriods, 0},
		{"payment_method", SubscriptionPaymentMethod, 0},
		{"payment_method.card", SubscriptionPaymentMethod, SubscriptionPaymentMethod},
		{"period.checkout", PeriodCheckout, anyPeriod},
		{"period.price", PeriodPrice, anyPeriod},
		{"period.variant", PeriodVariant, anyPeriod},
		{"price.product", PriceProduct, SubscriptionPrice | PeriodPrice},
		{"checkout.order", CheckoutOrder, PeriodCheckout},
	}
	periodExpansions = []expansion{
		{"checkout", PeriodCheckout, 0},
		{"price", PeriodPrice, 0},
		{"variant", PeriodVariant, 0},
		{"subscription", PeriodSubscription, 0},
		{"subscription.customer", SubscriptionCustomer, PeriodSubscription},
		{"subscription.price", SubscriptionPrice, PeriodSubscription},
		{"subscription.variant", SubscriptionVariant, PeriodSubscription},
		{"subscription.payment_method", SubscriptionPaymentMethod, PeriodSubscription},
		{"payment_method.card", SubscriptionPaymentMethod, SubscriptionPaymentMethod},
		{"price.product", PriceProduct, SubscriptionPrice | PeriodPrice},
		{"checkout.order", CheckoutOrder, PeriodCheckout},
	}
)

// names returns the values of expand[] for an endpoint: all of them, and those within the two levels
// that SureCart documents.
func (wanted Expansions) names(available []expansion) (all, twoLevels []string) {
	var asked, firstLevel Expansions
	for _, e := range available {
		if wanted&e.link == 0 || e.parents != 0 && asked&e.parents == 0 {
			continue
		}
		all, asked = append(all, e.name), asked|e.link
		if e.parents == 0 {
			firstLevel |= e.link
		}
		if e.parents == 0 || firstLevel&e.parents != 0 {
			twoLevels = append(twoLevels, e.name)
		}
	}
	return all, twoLevels
}

// expand returns a query that asks for these expansions.
func expand(names ...string) url.Values {
	query := url.Values{}
	filter(query, "expand[]", names)
	return query
}
