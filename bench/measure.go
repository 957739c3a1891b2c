package main

import (
	"context"
	"fmt"
	"log"
	"net/http/httptest"
	"os"
	"runtime"
	"strings"
	"sync"
	"time"

	"billinggraph/internal/demo/injector"
)

// result is one run of one contender.
type result struct {
	stats                           // of the screens
	background                stats // of the requests that were sent meanwhile
	keys                      int   // distinct ones requested, if they are taken in turn
	calls, throttled          int   // at the vendor
	cpu, redisCPU, harnessCPU time.Duration
	// In MB: at half-time, at the end, and the most since the process began.
	halfRSS, endRSS, peakRSS float64
}

// traffic is what a run sends. The warm-up comes first and is not timed; then the screens and the background
// requests run side by side. Only screens is required.
type traffic struct {
	warmUp, screens, background func(context.Context) stats
}

// runner runs one contender through one variant of a scenario, whose vendor is seeded.
type runner struct {
	*row
	installed installation
	work      *workload
}

// compare runs the contenders and the variants in turn, round after round, so that a slow minute is shared among them.
func compare(ctx context.Context, installed installation, s scenario, o options) (rows, error) {
	all := s.rows(o.contenders)
	if all == nil {
		return nil, nil
	}
	rounds := o.rounds
	if s.soak {
		rounds = 1
	}
	log.Printf("%s: seeding", s.name)
	work := s.seed(s.keys)
	for range rounds {
		for _, row := range all {
			log.Printf("%s: %s", s.name, row.label())
			got, err := (&runner{row, installed, work}).run(ctx)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", row.label(), err)
			}
			log.Printf("  %.1f screens a second, %d failed, %d wrong", got.rate(), got.failed, got.wrong)
			row.results = append(row.results, got)
		}
	}
	return all, nil
}

// logName names the log file of one of the run's processes.
func (r *runner) logName(process string) string {
	return strings.NewReplacer(", ", "-", " ", "-").Replace(r.name+" "+r.label()+" "+process) + ".log"
}

// run measures a new fleet of the contender, with the vendor's rate limit unused.
func (r *runner) run(ctx context.Context) (result, error) {
	runtime.GC() // now, and not while the clock runs
	vendor := r.vendor.wrap(r.work.simulator)
	server := httptest.NewServer(vendor)
	defer server.Close()

	f, err := r.startFleet(ctx, server.URL)
	if err != nil {
		return result{}, err
	}
	defer f.stop()
	got := r.measure(f, vendor, r.traffic(r, f.addrs()))
	return got, f.fault(ctx)
}

func (r *runner) measure(f *fleet, vendor *injector.Injector, t traffic) result {
	var warmUp, background stats
	if t.warmUp != nil {
		warmUp = t.warmUp(f.alive)
	}
	throttledInWarmUp := vendor.Throttled()
	vendor.Reset()
	before, redisBefore, harnessBefore := f.usage(), f.redisUsage(), usageOf(os.Getpid())

	var half usage
	var meanwhile sync.WaitGroup
	meanwhile.Go(func() {
		sleep(f.alive, r.duration/2)
		half = f.usage()
	})
	if t.background != nil {
		meanwhile.Go(func() { background = t.background(f.alive) })
	}
	seen := t.screens(f.alive)
	meanwhile.Wait()

	after := f.usage()
	// The warm-up is not timed, but its failures count.
	seen.failed, seen.wrong = seen.failed+warmUp.failed, seen.wrong+warmUp.wrong
	sent := len(warmUp.latencies) + len(seen.latencies) + seen.failed + seen.wrong
	return result{
		stats: seen, background: background, keys: min(sent, len(r.work.tokens)),
		calls: vendor.Count(), throttled: throttledInWarmUp + vendor.Throttled(),
		cpu: after.cpu - before.cpu, redisCPU: f.redisUsage().cpu - redisBefore.cpu,
		harnessCPU: usageOf(os.Getpid()).cpu - harnessBefore.cpu,
		halfRSS:    half.rss, endRSS: after.rss, peakRSS: after.peakRSS,
	}
}

// closedLoopTraffic is the scenario's clients, taking the keys in turn.
func closedLoopTraffic(r *runner, addrs []string) traffic {
	l := screenLoad(addrs, r.work, r.work.screenFor(r.contender))
	return traffic{
		warmUp:  func(ctx context.Context) stats { return l.closedLoop(ctx, r.clients, min(r.warmUp, r.duration)) },
		screens: func(ctx context.Context) stats { return l.closedLoop(ctx, r.clients, r.duration) },
	}
}
