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

// load is closed-loop clients that take the keys in turn. Each sends its next request as soon as
// it has a response, or a failure.
type load struct {
	addr    string
	clients int
	work    *workload
	query   string // as a JSON string
	check   *checker
	sent    atomic.Int64
	// The first failure and the first wrong response are shown.
	shown [wrong + 1]sync.Once
}

// stats is what the clients saw.
type stats struct {
	latencies     []time.Duration // of the right responses, shortest first
	failed, wrong int
	bytes         int // of the right responses
	elapsed       time.Duration
}

func newLoad(addr string, clients int, work *workload, s screen) *load {
	return &load{
		addr: addr, clients: clients, work: work, check: newChecker(len(work.tokens), s.want),
		query: strconv.Quote(strings.Join(strings.Fields(s.query), " ")),
	}
}

// run starts no request after the duration, and waits for those in flight.
func (l *load) run(ctx context.Context, duration time.Duration) stats {
	ctx, cancel := context.WithTimeout(ctx, duration)
	defer cancel()
	start, each := time.Now(), make([]stats, l.clients)
	var clients sync.WaitGroup
	for i := range each {
		clients.Go(func() { each[i] = l.runClient(ctx) })
	}
	clients.Wait()

	all := stats{elapsed: time.Since(start)}
	for _, s := range each {
		all.latencies = append(all.latencies, s.latencies...)
		all.failed, all.wrong, all.bytes = all.failed+s.failed, all.wrong+s.wrong, all.bytes+s.bytes
	}
	slices.Sort(all.latencies)
	return all
}

func (l *load) runClient(ctx context.Context) (s stats) {
	c := client{addr: l.addr}
	defer c.close()
	var payload []byte
	for ctx.Err() == nil {
		key := int(l.sent.Add(1)-1) % len(l.work.tokens)
		payload = fmt.Appendf(payload[:0], `{"query":%s,"variables":{"key":"%s"}}`, l.query, l.work.prepare(key))
		start := time.Now()
		status, body, err := c.post(l.work.tokens[key], payload)
		took := time.Since(start)
		if err != nil {
			status, body = 0, []byte(err.Error())
		}
		switch l.check.verify(key, status, body) {
		case right:
			s.latencies, s.bytes = append(s.latencies, took), s.bytes+len(body)
		case failed:
			s.failed++
			l.shown[failed].Do(func() { log.Printf("  first failure, status %d: %.300s", status, body) })
		case wrong:
			s.wrong++
			l.shown[wrong].Do(func() { log.Printf("  first wrong response: %s\n  wanted as data: %s", body, l.check.want(key)) })
		}
	}
	return s
}
