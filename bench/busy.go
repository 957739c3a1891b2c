package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"
)

const (
	returningCustomers = 200
	visitsPerSecond    = 30
	// buyers are the other customers, whose orders arrive by webhook.
	buyers          = 2_000
	ordersPerSecond = 20
)

// busyScenario has returning customers open their home screens while other customers' orders arrive.
func busyScenario() scenario {
	s := fleetScenario()
	s.name, s.title = "busy", fmt.Sprintf("%d home screens and %d other customers' orders a second, SureCart's reads cached for 5 minutes",
		visitsPerSecond, ordersPerSecond)
	s.seed, s.keys, s.duration = busyWorkload, returningCustomers+buyers, 20*time.Second
	s.traffic, s.columns = busyTraffic, busyColumns
	return s
}

func busyDefaultScenario() scenario {
	s := busyScenario()
	s.name, s.title = "busy-default", "The busy store with the default cache times"
	s.settings = fleetSettings
	return s
}

func busyWorkload(keys int) *workload {
	w, build := seedSureCart("busy", keys)
	w.ours = homeScreen(build, canCancel)
	return w
}

// busyTraffic warms the cache with one visit by each returning customer. Then they come back in a random order,
// the same in every run. In turn, each would come back at a fixed interval, and always to the same replica.
func busyTraffic(r *runner, addrs []string) traffic {
	first, again := screenLoad(addrs, r.work, r.work.ours), screenLoad(addrs, r.work, r.work.ours)
	again.key = func(n int) int { return rand.New(rand.NewPCG(uint64(n), 0)).IntN(returningCustomers) }
	orders := orderLoad(addrs, returningCustomers, buyers)
	return traffic{
		warmUp:     func(ctx context.Context) stats { return first.openLoop(ctx, returningCustomers, visitsPerSecond) },
		screens:    func(ctx context.Context) stats { return again.openLoopFor(ctx, r.duration, visitsPerSecond) },
		background: func(ctx context.Context) stats { return orders.openLoopFor(ctx, r.duration, ordersPerSecond) },
	}
}

func busyColumns(rows) []column {
	return []column{
		p50Column, p99Column, total("Failed screens", func(r result) int { return r.failed }), wrongColumn,
		total("Refused webhooks", func(r result) int { return r.background.failed }),
		median("Webhook p99 ms", 1, func(r result) float64 { return r.background.percentile(99) }),
		callRateColumn, throttledColumn, cpuColumn,
	}
}
