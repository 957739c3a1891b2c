package main

import (
	"fmt"

	"billinggraph/internal/demo/surecartsim"
)

const (
	homePeriods = 6

	// %s takes more fields of the subscription.
	ourHomeQuery = `query Screen { viewer { customers { email subscriptions { nodes {
		vendorId status currencyCode
		periods(first: 6) { nodes { vendorId status startAt endAt checkout { totalAmount { amount } } } }%s
	} } } } }`

	// The peers read no token, so they are given the customer's id. %s takes the arguments of periods.
	peerHomeQuery = `query Screen($key: ID!) { home(customerId: $key) { customer { email } subscriptions {
		id status currency
		periods%s { data { id status start_at end_at checkout { total_amount } } }
	} } }`
)

// field is a field of a subscription that only some screens select, and the JSON that must come back for it.
type field struct {
	selection string
	want      func(surecartsim.Subscription) string
}

var (
	// canCancel needs the store's rules, which allow every seeded subscription to be canceled.
	canCancel = field{"canCancel { allowed refusal }", func(surecartsim.Subscription) string {
		return `"canCancel":{"allowed":true,"refusal":null}`
	}}
	// nextCharge needs a preview, which is a call for each subscription.
	nextCharge = field{"nextCharge { amountDue { amount } }", func(s surecartsim.Subscription) string {
		return `"nextCharge":{"amountDue":` + money(s.Upcoming.Due()) + `}`
	}}
)

func homeWorkload(keys int) *workload {
	w, build := seedSureCart("home", keys)
	w.ours = homeScreen(build)
	w.apollo = screen{
		fmt.Sprintf(peerHomeQuery, "(first: 6)"), func(key int) []byte { return peerHome(build(key), homePeriods) },
	}
	// Tailcall's directives cannot shorten an expanded list, so it returns all the periods.
	w.tailcall = screen{fmt.Sprintf(peerHomeQuery, ""), func(key int) []byte { return peerHome(build(key), rowsPerList) }}
	return w
}

// homeScreen is billinggraph's home screen, with any extra fields of the subscription.
func homeScreen(build func(key int) surecartsim.Subscription, extra ...field) screen {
	selections := ""
	for _, f := range extra {
		selections += " " + f.selection
	}
	return screen{fmt.Sprintf(ourHomeQuery, selections), func(key int) []byte { return ourHome(build(key), extra) }}
}

func ourHome(s surecartsim.Subscription, extra []field) []byte {
	values := ""
	for _, f := range extra {
		values += "," + f.want(s)
	}
	return fmt.Appendf(nil, `{"viewer":{"customers":[{"email":"%s","subscriptions":{"nodes":[`+
		`{"vendorId":"%s","status":"ACTIVE","currencyCode":"USD","periods":{"nodes":[%s]}%s}]}}]}}`,
		email(s.CustomerID), s.ID, jsonRows(newestFirst(s)[:homePeriods], ourPeriod), values)
}

func peerHome(s surecartsim.Subscription, periods int) []byte {
	return fmt.Appendf(nil, `{"home":{"customer":{"email":"%s"},"subscriptions":[{`+
		`"id":"%s","status":"active","currency":"usd","periods":{"data":[%s]}}]}}`,
		email(s.CustomerID), s.ID, jsonRows(newestFirst(s)[:periods], peerPeriod))
}
