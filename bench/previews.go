package main

import (
	"context"
	"fmt"
	"time"
)

const homeScreensPerSecond = 2

// previewsScenario fills the rate limit with previews, and times the home screens that must get past them.
func previewsScenario() scenario {
	s := fleetScenario()
	s.name = "previews"
	s.title = fmt.Sprintf("New customers' screens with the next charge, and %d home screens a second beside them", homeScreensPerSecond)
	// There are enough keys that no customer is seen twice in two minutes at SureCart's limit.
	s.seed, s.keys, s.clients, s.duration = previewsWorkload, 4_000, 16, 20*time.Second
	s.traffic, s.columns = previewsTraffic, previewsColumns
	return s
}

func previewsWorkload(keys int) *workload {
	w, build := seedSureCart("previews", keys)
	w.ours, w.background = homeScreen(build, canCancel, nextCharge), homeScreen(build, canCancel)
	return w
}

// previewsTraffic gives the even keys to one screen and the odd keys to the other, so that they share no customer.
func previewsTraffic(r *runner, addrs []string) traffic {
	whole, home := screenLoad(addrs, r.work, r.work.ours), screenLoad(addrs, r.work, r.work.background)
	whole.key = func(n int) int { return 2 * n % r.keys }
	home.key = func(n int) int { return (2*n + 1) % r.keys }
	return traffic{
		screens:    func(ctx context.Context) stats { return whole.closedLoop(ctx, r.clients, r.duration) },
		background: func(ctx context.Context) stats { return home.openLoopFor(ctx, r.duration, homeScreensPerSecond) },
	}
}

func previewsColumns(rows) []column {
	return []column{
		rateColumn, p50Column, p99Column,
		median("Home p50 ms", 1, func(r result) float64 { return r.background.percentile(50) }),
		median("Home p99 ms", 1, func(r result) float64 { return r.background.percentile(99) }),
		failedColumn, wrongColumn, callRateColumn, throttledColumn,
	}
}
