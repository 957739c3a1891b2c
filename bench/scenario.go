package main

import "time"

const (
	cacheTTL = 10 * time.Second // billinggraph's default, which the peers are given too

	// customers is enough that none comes round again within cacheTTL at 2,000 screens a second.
	customers = 25_000
	// commitments is enough that 32 clients, taking keys in turn, do not share one.
	commitments = 500
)

// scenario is one table of the report.
type scenario struct {
	name, title string
	seed        func(keys int) *workload
	keys        int
	clients     int
	// warmUp is load before the clock starts. SureCart's runs have none, since a cold start must keep to the limit too.
	warmUp   time.Duration
	duration time.Duration
	// scale multiplies the keys and the duration: more keys tell nothing unless the run reaches them.
	scale int
	// settings are all that differs from billinggraph's defaults, besides addresses and credentials.
	settings []string
	// peerCacheTTL turns on the peers' caches.
	peerCacheTTL time.Duration
	withoutPeers bool
}

func scenarios() []scenario {
	// No key repeats soon enough for a cache to help, so the peers are spared the cost of one.
	ceiling := scenario{
		name: "ceiling", title: "A new customer each request, SureCart at 50 ms and 150 calls per 10 s",
		seed: seedSureCart, keys: customers, clients: 200, duration: 30 * time.Second, scale: 1,
	}

	memory := ceiling
	memory.name, memory.title = "memory", "SureCart with ten times as many customers"
	memory.scale, memory.withoutPeers = 10, true

	// The peers have no budgets, and these few callers ask far more often than a person would.
	unthrottled := []string{"ZUORA_RATE_LIMIT=off", "ZUORA_CONCURRENCY=128", "CALLER_RATE_LIMIT=off"}
	uncached := scenario{
		name: "uncached", title: "One commitment with 12 periods, a schedule and 12 balances, caches off",
		seed: seedZuora, keys: commitments, clients: 32, warmUp: 3 * time.Second, duration: 15 * time.Second, scale: 1,
		settings: append([]string{"CACHE_TTL=0s"}, unthrottled...),
	}

	cached := uncached
	cached.name, cached.title = "cached", "The commitment screen with every cache on, for 10 s"
	cached.settings, cached.peerCacheTTL = unthrottled, cacheTTL

	return []scenario{ceiling, memory, uncached, cached}
}
