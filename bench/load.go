package main

import (
	"context"
	"fmt"
	"log"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// load is closed-loop clients that take the keys in turn. Each asks again as soon as it has an
// answer, or a failure.
type load struct {
	addr    string
	clients int
	work    *workload
	query   string // as a JSON string
	check   *checker
	asked   atomic.Int64
	// The first failure and the first wrong answer are shown.
	shown [wrong + 1]sync.Once
}

// tally is what the clients saw.
type tally struct {
	latencies     []time.Duration // of the right answers, shortest first
	failed, wrong int
	bytes         int // of the right answers
	elapsed       time.Duration
}

func newLoad(addr string, clients int, work *workload, s screen) *load {
	return &load{
		addr: addr, clients: clients, work: work, check: newChecker(len(work.tokens), s.want),
		query: strconv.Quote(strings.Join(strings.Fields(s.query), " ")),
	}
}

// run starts no request after the duration, and waits for those under way.
func (l *load) run(ctx context.Context, duration time.Duration) tally {
	ctx, cancel := context.WithTimeout(ctx, duration)
	defer cancel()
	start, each := time.Now(), make([]tally, l.clients)
	var clients sync.WaitGroup
	for i := range each {
		clients.Go(func() { each[i] = l.ask(ctx) })
	}
	clients.Wait()

	all := tally{elapsed: time.Since(start)}
	for _, t := range each {
		all.latencies = append(all.latencies, t.latencies...)
		all.failed, all.wrong, all.bytes = all.failed+t.failed, all.wrong+t.wrong, all.bytes+t.bytes
	}
	slices.Sort(all.latencies)
	return all
}

func (l *load) ask(ctx context.Context) (t tally) {
	c := client{addr: l.addr}
	defer c.close()
	var payload []byte
	for ctx.Err() == nil {
		key := int(l.asked.Add(1)-1) % len(l.work.tokens)
		payload = fmt.Appendf(payload[:0], `{"query":%s,"variables":{"key":"%s"}}`, l.query, l.work.prepare(key))
		start := time.Now()
		status, body, err := c.post(l.work.tokens[key], payload)
		took := time.Since(start)
		if err != nil {
			status, body = 0, []byte(err.Error())
		}
		switch l.check.judge(key, status, body) {
		case right:
			t.latencies, t.bytes = append(t.latencies, took), t.bytes+len(body)
		case failed:
			t.failed++
			l.shown[failed].Do(func() { log.Printf("  first failure, status %d: %.300s", status, body) })
		case wrong:
			t.wrong++
			l.shown[wrong].Do(func() { log.Printf("  first wrong answer: %s\n  wanted as data: %s", body, l.check.want(key)) })
		}
	}
	return t
}
