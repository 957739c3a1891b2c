package main

import (
	"slices"
	"time"

	"billinggraph/internal/ratelimit"
)

const (
	cacheTTL = 10 * time.Second // billinggraph's default, which the peers are given too

	// customers is enough that none repeats within cacheTTL at 2,000 screens a second.
	customers = 25_000
	// commitments is enough that 32 clients, taking keys in turn, do not share one.
	commitments = 500
)

// sureCartPace is billinggraph's default SURECART_RATE_LIMIT. Both it and Apollo are paced from this one value.
var sureCartPace = ratelimit.Rate{Count: 140, Per: 10 * time.Second}

// sureCartLimit is the rate limit that SureCart enforces.
var sureCartLimit = ratelimit.Rate{Count: 150, Per: 10 * time.Second}

// scenario is one table of the report.
type scenario struct {
	name, title string
	seed        func(keys int) *workload
	keys        int
	// traffic builds what one run sends to the replicas at addrs.
	traffic func(r *runner, addrs []string) traffic
	columns func(rows) []column
	// variants each get a row for each contender. Most scenarios have none, and so one row for each.
	variants []variant

	clients int // in a closed loop
	// warmUp is load before the clock starts. SureCart's runs have none: a cold start must keep to the limit too.
	warmUp   time.Duration
	duration time.Duration
	// soak runs ten times the keys for ten times the duration, in one round.
	soak     bool
	noPeers  bool
	replicas int // one if zero
	redis    bool
	vendor   vendorBehavior
	// settings are all that differs from billinggraph's defaults, besides addresses, credentials and sureCartPace.
	settings []string
	// peerCacheTTL turns on the peers' caches.
	peerCacheTTL time.Duration
}

// variant is a change to a scenario, measured in the same rounds as the scenario's other variants.
type variant struct {
	name   string
	change func(*scenario)
}

// rows returns an empty row for each variant, for each of the contenders that take part.
func (s scenario) rows(contenders []contender) (all rows) {
	for _, c := range contenders {
		if c.peer && s.noPeers {
			continue
		}
		if s.variants == nil {
			all = append(all, &row{scenario: s, contender: c})
		}
		for _, v := range s.variants {
			r := &row{scenario: s, variant: v.name, contender: c}
			v.change(&r.scenario)
			all = append(all, r)
		}
	}
	return all
}

func scenarios() []scenario {
	onAFleet := []scenario{busyScenario(), busyDefaultScenario(), previewsScenario(), fiftyScenario()}
	return slices.Concat(sureCartScenarios(), zuoraScenarios(), onAFleet)
}

// fleetSettings turn on writes and webhooks.
var fleetSettings = []string{"MUTATIONS=true", "SURECART_WEBHOOK_SECRET=" + webhookSecret}

// fleetScenario is the start of the scenarios that deploy billinggraph as docs/deployment.md advises: two replicas
// with Redis, and webhooks that let SureCart's reads be cached for minutes.
func fleetScenario() scenario {
	return scenario{
		noPeers: true, replicas: 2, redis: true,
		vendor:   vendorBehavior{latency: 100 * time.Millisecond, limit: sureCartLimit},
		settings: slices.Concat(fleetSettings, []string{"SURECART_CACHE_TTL=5m"}),
	}
}

// sureCartScenarios leave the peers' caches off, since no key repeats soon enough for one to help.
func sureCartScenarios() []scenario {
	const limited = ", a new customer each request, SureCart at 50 ms and 150 calls per 10 s"
	ceiling := scenario{
		name: "ceiling", title: "The subscription screen" + limited,
		seed: subscriptionWorkload, keys: customers, clients: 200, duration: 15 * time.Second,
		traffic: closedLoopTraffic, columns: contenderColumns,
		vendor: vendorBehavior{latency: 50 * time.Millisecond, limit: sureCartLimit},
	}

	home := ceiling
	home.name, home.title, home.seed = "home", "The home screen"+limited, homeWorkload

	memory := ceiling
	memory.name, memory.title = "memory", "The subscription screen with ten times as many customers"
	memory.soak, memory.noPeers, memory.duration = true, true, 20*time.Second

	return []scenario{home, ceiling, memory}
}

func zuoraScenarios() []scenario {
	// The peers have no rate limits, and these few callers send far more requests than a person would.
	unlimited := []string{"ZUORA_RATE_LIMIT=off", "ZUORA_CONCURRENCY=128", "CALLER_RATE_LIMIT=off"}
	uncached := scenario{
		name: "uncached", title: "The commitment screen, caches off; billinggraph alone has JWT, log and gzip",
		seed: commitmentByNumber, keys: commitments, clients: 32, warmUp: 2 * time.Second, duration: 8 * time.Second,
		traffic: closedLoopTraffic, columns: contenderColumns,
		settings: slices.Concat(unlimited, []string{"CACHE_TTL=0s"}),
	}

	latency := uncached
	latency.name, latency.title = "latency", "The commitment screen by id, caches off, Zuora at 100 ms"
	latency.seed, latency.clients, latency.vendor.latency = commitmentByID, 4, 100*time.Millisecond
	latency.warmUp, latency.duration = time.Second, 4*time.Second

	// Balances are read by the commitment's id, so with a number they must wait for the commitment.
	byNumber := latency
	byNumber.name, byNumber.title = "latency-by-number", "The commitment screen by number, caches off, Zuora at 100 ms"
	byNumber.seed = commitmentByNumber

	parity := uncached
	parity.name, parity.title = "parity", "The commitment screen, caches off; no JWT, log or gzip for anyone"
	parity.settings = slices.Concat(uncached.settings, []string{"AUTH_JWT_SECRET=", "AUTH_DISABLED=true", "LOG_LEVEL=warn"})
	parity.vendor.noGzip = true

	// The run is as long as cacheTTL, so that each key expires once in it.
	cached := uncached
	cached.name, cached.title = "cached", "The commitment screen, caches on for 10 s; billinggraph alone has JWT and log"
	cached.settings, cached.peerCacheTTL, cached.duration = unlimited, cacheTTL, cacheTTL

	return []scenario{latency, byNumber, parity, uncached, cached, cachedRedisScenario(cached)}
}
