package main

import (
	"math"
	"slices"
)

// cachedRedisScenario measures what Redis costs the cached scenario, with the callers' rate limit on and off.
func cachedRedisScenario(cached scenario) scenario {
	s := cached
	s.name, s.title = "cached-redis", "The commitment screen, caches on for 10 s, with JWTs, without Redis and with it"
	s.noPeers, s.columns = true, redisColumns

	// The limit is high enough to refuse none of the 500 callers below 80,000 screens a second.
	limit := func(s *scenario) { s.settings = slices.Concat(s.settings, []string{"CALLER_RATE_LIMIT=10000/1m"}) }
	s.variants = []variant{
		{"limit on", limit},
		{"limit on, Redis", func(s *scenario) { limit(s); s.redis = true }},
		{"limit off", func(*scenario) {}},
		{"limit off, Redis", func(s *scenario) { s.redis = true }},
	}
	return s
}

func redisColumns(all rows) []column {
	ratio := func(r *row) float64 {
		for _, other := range all {
			if r.redis && !other.redis && other.contender.name == r.contender.name && slices.Equal(other.settings, r.settings) {
				return r.rateOver(other)
			}
		}
		return math.NaN()
	}
	return []column{
		rateColumn, {"Rate × without Redis", 2, ratio}, p50Column, p99Column, failedColumn, wrongColumn, callsColumn, cpuColumn,
		median("Redis CPU ms/screen", 3, func(r result) float64 { return r.perScreen(milliseconds(r.redisCPU)) }),
	}
}
