package surecart

import "net/url"

// Links is a set of links to have sent along. Like SureCart's own names for nested expansions, each
// is known by the type that has it, wherever in an answer that type appears.
//
// https://developer.surecart.com/api-reference/expanding-responses
type Links uint16

// The links that the schema has.
const (
	SubscriptionCustomer Links = 1 << iota
	SubscriptionPrice
	SubscriptionVariant
	SubscriptionCurrentPeriod
	SubscriptionPeriods
	PeriodCheckout
	PeriodPrice
	PeriodVariant
	PeriodSubscription
	PriceProduct
)

// expansion is the name that a link has on one endpoint. A nested one is asked for only with one of
// the links that lead to it.
type expansion struct {
	name       string
	link, from Links
}

const anyPeriod = SubscriptionCurrentPeriod | SubscriptionPeriods

// SureCart takes ten expansions a call, so neither list may grow past that.
var (
	subscriptionExpansions = []expansion{
		{"customer", SubscriptionCustomer, 0},
		{"price", SubscriptionPrice, 0},
		{"variant", SubscriptionVariant, 0},
		{"current_period", SubscriptionCurrentPeriod, 0},
		{"periods", SubscriptionPeriods, 0},
		{"period.checkout", PeriodCheckout, anyPeriod},
		{"period.price", PeriodPrice, anyPeriod},
		{"period.variant", PeriodVariant, anyPeriod},
		{"price.product", PriceProduct, SubscriptionPrice | PeriodPrice},
	}
	periodExpansions = []expansion{
		{"checkout", PeriodCheckout, 0},
		{"price", PeriodPrice, 0},
		{"variant", PeriodVariant, 0},
		{"subscription", PeriodSubscription, 0},
		{"subscription.customer", SubscriptionCustomer, PeriodSubscription},
		{"subscription.price", SubscriptionPrice, PeriodSubscription},
		{"subscription.variant", SubscriptionVariant, PeriodSubscription},
		{"price.product", PriceProduct, SubscriptionPrice | PeriodPrice},
	}
)

func (l Links) query(expansions []expansion) url.Values {
	query := url.Values{}
	var asked Links
	for _, e := range expansions {
		if l&e.link != 0 && (e.from == 0 || asked&e.from != 0) {
			query.Add("expand[]", e.name)
			asked |= e.link
		}
	}
	return query
}
