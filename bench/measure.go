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
)

// result is one run of one contender.
type result struct {
	tally
	keys             int // distinct ones asked for
	calls, throttled int // at the vendor
	cpu, harnessCPU  time.Duration
	// In MB: at half-time, at the end, and the most since the process began.
	halfRSS, endRSS, peakRSS float64
}

// arena is a scenario whose vendor is seeded and listening.
type arena struct {
	scenario
	site      site
	work      *workload
	vendorURL string
	freshAt   time.Time // when the vendor will have forgotten the last run's calls
}

// compare runs the contenders in turn, round after round, so that a slow minute is shared among them.
func compare(ctx context.Context, site site, s scenario, o options) (rows, error) {
	var all rows
	for _, c := range o.contenders {
		if !c.peer || !s.withoutPeers {
			all = append(all, &row{contender: c})
		}
	}
	if all == nil {
		return nil, nil
	}
	log.Printf("%s: seeding", s.name)
	work := s.seed(s.keys * s.scale)
	vendor := httptest.NewServer(work.vendor)
	defer vendor.Close()

	a := &arena{scenario: s, site: site, work: work, vendorURL: vendor.URL}
	for range o.rounds {
		for _, row := range all {
			r, err := a.run(ctx, row.contender)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", row.name, err)
			}
			log.Printf("  %.0f screens a second, %d failed, %d wrong", r.rate(), r.failed, r.wrong)
			row.results = append(row.results, r)
		}
	}
	return all, nil
}

// run gives the contender a new process and a fresh rate window.
func (a *arena) run(ctx context.Context, c contender) (result, error) {
	runtime.GC() // now, and not while the clock runs
	if !sleep(ctx, time.Until(a.freshAt)) {
		return result{}, context.Cause(ctx)
	}
	port, err := freePort()
	if err != nil {
		return result{}, err
	}
	cmd, err := c.command(a.site, launch{port, a.vendorURL, vendorToken, a.peerCacheTTL, a.settings, a.work})
	if err != nil {
		return result{}, err
	}
	p, err := start(ctx, cmd, loopback(port), filepath.Join(a.site.dir, a.name+"-"+c.name+".log"))
	if err != nil {
		return result{}, err
	}
	defer func() {
		p.stop()
		a.freshAt = time.Now().Add(a.work.rateWindow)
	}()
	log.Printf("%s: %s, pid %d, on %s", a.name, c.name, p.pid, loopback(port))

	asks := a.work.ours
	if c.peer {
		asks = a.work.peers
	}
	r := a.measure(p, newLoad(loopback(port), a.clients, a.work, asks))
	if p.alive.Err() != nil {
		return r, p.fault(ctx, "exited under load")
	}
	return r, nil
}

func (a *arena) measure(p *process, clients *load) result {
	warmUp := clients.run(p.alive, min(a.warmUp, a.duration))
	a.work.tap.Reset()
	before, harnessBefore := usageOf(p.pid), usageOf(os.Getpid())
	half := make(chan usage, 1)
	go func() {
		sleep(p.alive, a.duration/2)
		half <- usageOf(p.pid)
	}()

	seen := clients.run(p.alive, a.duration)

	after := usageOf(p.pid)
	// The warm-up is not timed, but it must be right.
	seen.failed, seen.wrong = seen.failed+warmUp.failed, seen.wrong+warmUp.wrong
	return result{
		tally: seen, keys: min(int(clients.asked.Load()), len(a.work.tokens)),
		calls: a.work.tap.Count(), throttled: a.work.tap.Throttled(),
		cpu: after.cpu - before.cpu, harnessCPU: usageOf(os.Getpid()).cpu - harnessBefore.cpu,
		halfRSS: (<-half).rss, endRSS: after.rss, peakRSS: after.peakRSS,
	}
}
