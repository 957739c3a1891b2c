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

// load sends requests of one kind to a fleet's replicas, and checks the responses.
type load struct {
	addrs []string
	// key picks the key of the nth request.
	key     func(n int) int
	request func(key int) request
	verify  func(key, status int, body []byte) verdict
	// want is the data to show beside a wrong response.
	want func(key int) []byte

	sent atomic.Int64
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

// screenLoad requests a screen with the token of each key's owner. It takes the keys in turn.
func screenLoad(addrs []string, work *workload, s screen) *load {
	query := strconv.Quote(strings.Join(strings.Fields(s.query), " "))
	return &load{
		addrs: addrs, want: s.want, verify: newChecker(len(work.tokens), s.want).verify,
		key: func(n int) int { return n % len(work.tokens) },
		request: func(key int) request {
			return request{
				path: "/graphql", headers: "Authorization: Bearer " + work.tokens[key],
				body: fmt.Appendf(nil, `{"query":%s,"variables":{"key":"%s"}}`, query, work.prepare(key)),
			}
		},
	}
}

// closedLoop runs clients that each send their next request as soon as they have a response, or a failure.
// It starts no request after the duration, and waits for those in flight.
func (l *load) closedLoop(ctx context.Context, clients int, duration time.Duration) stats {
	ctx, cancel := context.WithTimeout(ctx, duration)
	defer cancel()
	return l.runClients(clients, func(_ int, c *client, seen *stats) {
		for ctx.Err() == nil {
			l.send(c, seen)
		}
	})
}

// openLoop sends count requests at an even rate, each on a new connection. No request waits for an earlier
// one, so a slow server gets as many as a fast one.
func (l *load) openLoop(ctx context.Context, count, perSecond int) stats {
	return l.runClients(count, func(i int, c *client, seen *stats) {
		if sleep(ctx, time.Duration(i)*time.Second/time.Duration(perSecond)) {
			l.send(c, seen)
		}
	})
}

// openLoopFor is an openLoop that starts no request after the duration.
func (l *load) openLoopFor(ctx context.Context, duration time.Duration, perSecond int) stats {
	return l.openLoop(ctx, int(duration.Seconds()*float64(perSecond)), perSecond)
}

// once sends one request to the first replica, after a delay.
func (l *load) once(ctx context.Context, delay time.Duration) stats {
	return l.runClients(1, func(_ int, c *client, seen *stats) {
		if sleep(ctx, delay) {
			l.send(c, seen)
		}
	})
}

// runClients runs count clients at once, spread evenly over the replicas, and adds up what they saw.
func (l *load) runClients(count int, run func(i int, c *client, seen *stats)) stats {
	start, each := time.Now(), make([]stats, count)
	var clients sync.WaitGroup
	for i := range each {
		clients.Go(func() {
			c := client{addr: l.addrs[i%len(l.addrs)]}
			defer c.close()
			run(i, &c, &each[i])
		})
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

// send makes the next request, and adds its outcome to seen.
func (l *load) send(c *client, seen *stats) {
	key := l.key(int(l.sent.Add(1) - 1))
	request := l.request(key)
	start := time.Now()
	status, body, err := c.post(request)
	took := time.Since(start)
	if err != nil {
		status, body = 0, []byte(err.Error())
	}
	switch l.verify(key, status, body) {
	case right:
		seen.latencies, seen.bytes = append(seen.latencies, took), seen.bytes+len(body)
	case failed:
		seen.failed++
		l.shown[failed].Do(func() { log.Printf("  first failure at %s, status %d: %.300s", request.path, status, body) })
	case wrong:
		seen.wrong++
		l.shown[wrong].Do(func() { log.Printf("  first wrong response: %s\n  wanted as data: %s", body, l.want(key)) })
	}
}
