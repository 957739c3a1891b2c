package main

import (
	"fmt"
	"time"

	"billinggraph/internal/demo/surecartsim"
)

const (
	ourSubscriptionQuery = `query Screen($key: ID!) { subscriptions(customerIds: [$key], first: 1) { nodes {
		vendorId status currencyCode
		price { name amount { amount } recurringInterval }
		periods(first: 12) { nodes { vendorId status startAt endAt checkout { totalAmount { amount } } } }
	} } }`

	peerSubscriptionQuery = `query Screen($key: ID!) { customer(id: $key) { subscriptions {
		id status currency
		price { name amount recurring_interval }
		periods { data { id status start_at end_at checkout { total_amount } } }
	} } }`
)

func subscriptionWorkload(keys int) *workload {
	w, build := seedSureCart("subscription", keys)
	w.ours = screen{ourSubscriptionQuery, func(key int) []byte { return ourSubscription(build(key)) }}
	w.apollo = screen{peerSubscriptionQuery, func(key int) []byte { return peerSubscription(build(key)) }}
	w.tailcall = w.apollo
	return w
}

func ourSubscription(s surecartsim.Subscription) []byte {
	return fmt.Appendf(nil, `{"subscriptions":{"nodes":[{"vendorId":"%s","status":"ACTIVE","currencyCode":"USD",`+
		`"price":{"name":"%s","amount":%s,"recurringInterval":"MONTH"},"periods":{"nodes":[%s]}}]}}`,
		s.ID, s.Price.Name, money(s.Price.Amount), jsonRows(newestFirst(s), ourPeriod))
}

func ourPeriod(p surecartsim.Period) string {
	return fmt.Sprintf(`{"vendorId":"%s","status":"PAID","startAt":"%s","endAt":"%s","checkout":{"totalAmount":%s}}`,
		p.ID, p.StartAt.Format(time.RFC3339), p.EndAt.Format(time.RFC3339), money(p.Checkout.Total()))
}

func peerSubscription(s surecartsim.Subscription) []byte {
	return fmt.Appendf(nil, `{"customer":{"subscriptions":[{"id":"%s","status":"active","currency":"usd",`+
		`"price":{"name":"%s","amount":%d,"recurring_interval":"month"},"periods":{"data":[%s]}}]}}`,
		s.ID, s.Price.Name, s.Price.Amount, jsonRows(newestFirst(s), peerPeriod))
}

func peerPeriod(p surecartsim.Period) string {
	return fmt.Sprintf(`{"id":"%s","status":"paid","start_at":%d,"end_at":%d,"checkout":{"total_amount":%d}}`,
		p.ID, p.StartAt.Unix(), p.EndAt.Unix(), p.Checkout.Total())
}
