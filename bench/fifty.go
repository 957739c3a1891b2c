package main

import (
	"context"
	"fmt"
	"time"

	"billinggraph/internal/demo/surecartsim"
)

const (
	ownedSubscriptions = 50
	cancelDelay        = time.Second

	// The first verb takes the page size, and the second the selection of nextCharge.
	fiftyQuery = `query Screen { viewer { customers { subscriptions(first: %d) { nodes { vendorId %s } } } } }`

	cancelMutation = `mutation Cancel($key: ID!) { subscriptionCancel(id: $key) {
		refusal subscription { vendorId cancelAtPeriodEnd }
	} }`
)

// fiftyScenario times one request that needs 50 previews, and a cancel that arrives while they are made.
func fiftyScenario() scenario {
	s := fleetScenario()
	s.name, s.title = "fifty", "The next charges of one customer's 50 subscriptions, with cold caches"
	s.seed, s.keys, s.columns = fiftyWorkload, 1, fiftyColumns
	s.variants = []variant{
		{"alone", func(s *scenario) { s.traffic = fiftyTraffic }},
		{"with a cancel", func(s *scenario) { s.traffic = fiftyAndCancelTraffic }},
	}
	return s
}

// fiftyWorkload has one customer. Its $key is the subscription to cancel.
func fiftyWorkload(keys int) *workload {
	w, build := seedSureCart("fifty", keys)
	owned := make([]surecartsim.Subscription, ownedSubscriptions) // newest first
	for i := range owned {
		owned[i] = build(i)
		owned[i].CustomerID = customerID(0)
		owned[i].CreatedAt = owned[i].CreatedAt.Add(-time.Duration(i) * time.Minute)
	}
	simulator, canceled := w.simulator.(*surecartsim.Server), owned[0]
	simulator.Put(owned...)
	w.prepare = func(int) string {
		simulator.Put(canceled) // undoes the last run's cancel
		return canceled.ID
	}

	nodes := jsonRows(owned, func(s surecartsim.Subscription) string {
		return fmt.Sprintf(`{"vendorId":"%s",%s}`, s.ID, nextCharge.want(s))
	})
	w.ours = screen{fmt.Sprintf(fiftyQuery, len(owned), nextCharge.selection), func(int) []byte {
		return fmt.Appendf(nil, `{"viewer":{"customers":[{"subscriptions":{"nodes":[%s]}}]}}`, nodes)
	}}
	w.background = screen{cancelMutation, func(int) []byte {
		return fmt.Appendf(nil, `{"subscriptionCancel":{"refusal":null,"subscription":{"vendorId":"%s","cancelAtPeriodEnd":true}}}`, canceled.ID)
	}}
	return w
}

func fiftyTraffic(r *runner, addrs []string) traffic {
	charges := screenLoad(addrs, r.work, r.work.ours)
	return traffic{screens: func(ctx context.Context) stats { return charges.once(ctx, 0) }}
}

// fiftyAndCancelTraffic sends the cancel to the replica that is making the previews, where it could queue behind them.
func fiftyAndCancelTraffic(r *runner, addrs []string) traffic {
	t, cancel := fiftyTraffic(r, addrs), screenLoad(addrs, r.work, r.work.background)
	t.background = func(ctx context.Context) stats { return cancel.once(ctx, cancelDelay) }
	return t
}

func fiftyColumns(rows) []column {
	return []column{
		median("Next charges ms", 0, func(r result) float64 { return r.percentile(50) }),
		median("Cancel ms", 0, func(r result) float64 { return r.background.percentile(50) }),
		failedColumn, wrongColumn, callsColumn, throttledColumn,
	}
}
