package main

import (
	"fmt"

	"billinggraph/internal/demo/surecartsim"
)

const (
	homePeriods = 6

	ourHomeQuery = `query Screen { viewer { customers { email subscriptions { nodes {
		vendorId status currencyCode
		periods(first: 6) { nodes { vendorId status startAt endAt checkout { totalAmount { amount } } } }
	} } } } }`

	// The peers read no token, so they are given the customer's id. %s takes the arguments of periods.
	peerHomeQuery = `query Screen($key: ID!) { home(customerId: $key) { customer { email } subscriptions {
		id status currency
		periods%s { data { id status start_at end_at checkout { total_amount } } }
	} } }`
)

func homeWorkload(keys int) *workload {
	w, build := seedSureCart("home", keys)
	w.ours = screen{ourHomeQuery, func(key int) []byte { return ourHome(build(key)) }}
	w.apollo = screen{
		fmt.Sprintf(peerHomeQuery, "(first: 6)"), func(key int) []byte { return peerHome(build(key), homePeriods) },
	}
	// Tailcall's directives cannot shorten an expanded list, so it returns all the periods.
	w.tailcall = screen{fmt.Sprintf(peerHomeQuery, ""), func(key int) []byte { return peerHome(build(key), rowsPerList) }}
	return w
}

func ourHome(s surecartsim.Subscription) []byte {
	return fmt.Appendf(nil, `{"viewer":{"customers":[{"email":"%s","subscriptions":{"nodes":[`+
		`{"vendorId":"%s","status":"ACTIVE","currencyCode":"USD","periods":{"nodes":[%s]}}]}}]}}`,
		email(s.CustomerID), s.ID, jsonRows(newestFirst(s)[:homePeriods], ourPeriod))
}

func peerHome(s surecartsim.Subscription, periods int) []byte {
	return fmt.Appendf(nil, `{"home":{"customer":{"email":"%s"},"subscriptions":[{`+
		`"id":"%s","status":"active","currency":"usd","periods":{"data":[%s]}}]}}`,
		email(s.CustomerID), s.ID, jsonRows(newestFirst(s)[:periods], peerPeriod))
}
