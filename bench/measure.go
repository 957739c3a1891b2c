package main

import (
	"context"
	"fmt"
	"log"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"billinggraph/internal/demo/injector"
)

// result is one run of one contender.
type result struct {
	stats
	keys             int // distinct ones requested
	calls, throttled int // at the vendor
	cpu, harnessCPU  time.Duration
	// In MB: at half-time, at the end, and the most since the process began.
	halfRSS, endRSS, peakRSS float64
}

// runner runs contenders through one scenario, whose vendor is seeded.
type runner struct {
	scenario
	installed installation
	work      *workload
}

// compare runs the contenders in turn, round after round, so that a slow minute is shared among them.
func compare(ctx context.Context, installed installation, s scenario, o options) (rows, error) {
	var all rows
	for _, c := range o.contenders {
		if !c.peer || !s.soak {
			all = append(all, &row{contender: c})
		}
	}
	if all == nil {
		return nil, nil
	}
	rounds := o.rounds
	if s.soak {
		rounds = 1
	}
	log.Printf("%s: seeding", s.name)
	r := &runner{s, installed, s.seed(s.keys)}
	for range rounds {
		for _, row := range all {
			got, err := r.run(ctx, row.contender)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", row.name, err)
			}
			log.Printf("  %.0f screens a second, %d failed, %d wrong", got.rate(), got.failed, got.wrong)
			row.results = append(row.results, got)
		}
	}
	return all, nil
}

// run measures a new process of the contender, with the vendor's rate limit unused.
func (r *runner) run(ctx context.Context, c contender) (result, error) {
	runtime.GC() // now, and not while the clock runs
	vendor := r.vendor.wrap(r.work.simulator)
	server := httptest.NewServer(vendor)
	defer server.Close()

	port, err := freePort()
	if err != nil {
		return result{}, err
	}
	cmd, err := c.command(r.installed, launch{port, server.URL, vendorToken, r.peerCacheTTL, r.settings, r.work})
	if err != nil {
		return result{}, err
	}
	p, err := start(ctx, cmd, loopback(port), filepath.Join(r.installed.dir, r.name+"-"+c.name+".log"))
	if err != nil {
		return result{}, err
	}
	defer p.stop()
	log.Printf("%s: %s, pid %d, on %s", r.name, c.name, p.pid, loopback(port))

	got := r.measure(p, vendor, newLoad(loopback(port), r.clients, r.work, r.work.screenFor(c)))
	if p.alive.Err() != nil {
		return got, p.fault(ctx, "exited under load")
	}
	return got, nil
}

func (r *runner) measure(p *process, vendor *injector.Injector, clients *load) result {
	warmUp := clients.run(p.alive, min(r.warmUp, r.duration))
	vendor.Reset()
	before, harnessBefore := usageOf(p.pid), usageOf(os.Getpid())
	half := make(chan usage, 1)
	go func() {
		sleep(p.alive, r.duration/2)
		half <- usageOf(p.pid)
	}()

	seen := clients.run(p.alive, r.duration)

	after := usageOf(p.pid)
	// The warm-up is not timed, but its failures count.
	seen.failed, seen.wrong = seen.failed+warmUp.failed, seen.wrong+warmUp.wrong
	return result{
		stats: seen, keys: min(int(clients.sent.Load()), len(r.work.tokens)),
		calls: vendor.Count(), throttled: vendor.Throttled(),
		cpu: after.cpu - before.cpu, harnessCPU: usageOf(os.Getpid()).cpu - harnessBefore.cpu,
		halfRSS: (<-half).rss, endRSS: after.rss, peakRSS: after.peakRSS,
	}
}
