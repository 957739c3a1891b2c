package main

import (
	"fmt"
	"slices"
	"sync"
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

// seedSureCart gives each customer one subscription with 12 periods.
func seedSureCart(keys int) *workload {
	const window = 10 * time.Second
	vendor := surecartsim.New(surecartsim.Options{Token: vendorToken, RateLimit: 150, RateWindow: window})
	vendor.SetLatency(50 * time.Millisecond)

	s := &shelf{vendor: vendor, now: time.Now(), slots: make([]slot, min(keys, customers))}
	for key := range s.slots {
		s.stock(key)
	}
	return &workload{
		name: "subscription", vendor: vendor, tap: vendor.Injector, setting: "SURECART", rateWindow: window,
		prepare: s.stock, tokens: mintTokens(keys, "surecart_customers", customerID),
		ours:  screen{ourSubscriptionQuery, func(key int) []byte { return ourSubscription(subscription(key, s.now)) }},
		peers: screen{peerSubscriptionQuery, func(key int) []byte { return peerSubscription(subscription(key, s.now)) }},
	}
}

// shelf bounds the simulator's memory, in which a customer takes some 20 kB. When there are more keys
// than slots, a subscription is made just before it is asked for, in place of one long done with.
// That costs CPU during the run, so such a run's rate is not comparable with the others.
type shelf struct {
	vendor *surecartsim.Server
	now    time.Time
	slots  []slot
}

type slot struct {
	sync.Mutex
	customerID, subscriptionID string
}

// stock returns the key's customer id, once the vendor has that customer's subscription.
func (s *shelf) stock(key int) string {
	id, place := customerID(key), &s.slots[key%len(s.slots)]
	place.Lock()
	defer place.Unlock()
	if place.customerID != id {
		fresh := subscription(key, s.now)
		s.vendor.Remove(place.subscriptionID)
		s.vendor.Put(fresh)
		place.customerID, place.subscriptionID = id, fresh.ID
	}
	return id
}

func customerID(key int) string { return surecartsim.ID(fmt.Sprint("customer/", key)) }

// subscription varies its amounts by key and by period, so that no row can pass for another.
func subscription(key int, now time.Time) surecartsim.Subscription {
	plan := fmt.Sprint("Plan ", key%20)
	price := surecartsim.Price{
		ID: surecartsim.ID(plan), Name: plan, Amount: 9_99 + int64(key%20)*5_00,
		RecurringInterval: "month", RecurringIntervalCount: 1,
	}
	s := surecartsim.Recurring(fmt.Sprint("subscription/", key), customerID(key), price, rowsPerList, now)
	for i, period := range s.Periods {
		period.Checkout.Tax = int64(key%499 + 7*i)
		period.Checkout.Paid = period.Checkout.Total()
	}
	return s
}

func newestFirst(s surecartsim.Subscription) []surecartsim.Period {
	periods := slices.Clone(s.Periods)
	slices.Reverse(periods)
	return periods
}

func ourSubscription(s surecartsim.Subscription) []byte {
	periods := jsonRows(newestFirst(s), func(p surecartsim.Period) string {
		return fmt.Sprintf(`{"vendorId":"%s","status":"PAID","startAt":"%s","endAt":"%s","checkout":{"totalAmount":%s}}`,
			p.ID, p.StartAt.Format(time.RFC3339), p.EndAt.Format(time.RFC3339), money(p.Checkout.Total()))
	})
	return fmt.Appendf(nil, `{"subscriptions":{"nodes":[{"vendorId":"%s","status":"ACTIVE","currencyCode":"USD",`+
		`"price":{"name":"%s","amount":%s,"recurringInterval":"MONTH"},"periods":{"nodes":[%s]}}]}}`,
		s.ID, s.Price.Name, money(s.Price.Amount), periods)
}

func peerSubscription(s surecartsim.Subscription) []byte {
	periods := jsonRows(newestFirst(s), func(p surecartsim.Period) string {
		return fmt.Sprintf(`{"id":"%s","status":"paid","start_at":%d,"end_at":%d,"checkout":{"total_amount":%d}}`,
			p.ID, p.StartAt.Unix(), p.EndAt.Unix(), p.Checkout.Total())
	})
	return fmt.Appendf(nil, `{"customer":{"subscriptions":[{"id":"%s","status":"active","currency":"usd",`+
		`"price":{"name":"%s","amount":%d,"recurring_interval":"month"},"periods":{"data":[%s]}}]}}`,
		s.ID, s.Price.Name, s.Price.Amount, periods)
}
