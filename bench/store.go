package main

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"billinggraph/internal/demo/surecartsim"
)

// store is a simulated SureCart in which each customer has one subscription with 12 periods.
//
// It holds a fixed number of subscriptions, to bound the simulator's memory. When there are more keys than
// slots, a subscription is created just before it is requested, and replaces the oldest. That costs CPU
// during the run, so such a run's rate is not comparable with the others.
type store struct {
	simulator *surecartsim.Server
	now       time.Time
	slots     []slot
}

type slot struct {
	sync.Mutex
	customerID, subscriptionID string
}

// seedSureCart returns a workload that lacks only its screens, and a function that builds a key's subscription.
func seedSureCart(name string, keys int) (*workload, func(key int) surecartsim.Subscription) {
	s := &store{
		simulator: surecartsim.New(surecartsim.Options{Token: vendorToken}),
		now:       time.Now(), slots: make([]slot, min(keys, customers)),
	}
	for key := range s.slots {
		s.ensure(key)
	}
	return &workload{
		name: name, simulator: s.simulator, settingPrefix: "SURECART",
		prepare: s.ensure, tokens: mintTokens(keys, "surecart_customers", customerID),
	}, func(key int) surecartsim.Subscription { return subscription(key, s.now) }
}

// ensure returns the key's customer id, once the simulator has that customer's subscription.
func (s *store) ensure(key int) string {
	id, held := customerID(key), &s.slots[key%len(s.slots)]
	held.Lock()
	defer held.Unlock()
	if held.customerID != id {
		fresh := subscription(key, s.now)
		s.simulator.Remove(held.subscriptionID)
		s.simulator.PutCustomer(surecartsim.Customer{ID: id, Email: email(id), CreatedAt: fresh.CreatedAt})
		s.simulator.Put(fresh)
		held.customerID, held.subscriptionID = id, fresh.ID
	}
	return id
}

func customerID(key int) string { return surecartsim.ID(fmt.Sprint("customer/", key)) }

func email(customerID string) string { return customerID[:13] + "@example.com" }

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
	s.Upcoming = &surecartsim.Checkout{Subtotal: price.Amount, Tax: int64(key%499 + 7*len(s.Periods))}
	return s
}

func newestFirst(s surecartsim.Subscription) []surecartsim.Period {
	periods := slices.Clone(s.Periods)
	slices.Reverse(periods)
	return periods
}
