//go:build integration

package e2e

import (
	"net"
	"sync"
	"sync/atomic"
	"time"
)

// redisProxy stands between one replica and Redis, and makes the way slow or silent, or leads it elsewhere.
type redisProxy struct {
	url   string
	delay atomic.Int64 // of each reply, as a time.Duration
	// Connections made before the last silence stay open, and carry nothing.
	silences atomic.Int64
	// While stalled is set, all that is sent either way is lost, on new connections too.
	stalled atomic.Bool
	// target is the address that new connections lead to.
	target atomic.Pointer[string]
	// roundTrips counts the writes that reached Redis.
	roundTrips atomic.Int64
}

func (r *redisServer) proxy() *redisProxy {
	listener, err := new(net.ListenConfig).Listen(r.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		r.Fatal(err)
	}
	p := &redisProxy{url: "redis://" + listener.Addr().String()}
	p.target.Store(&r.addr)
	var running sync.WaitGroup
	r.Cleanup(func() {
		_ = listener.Close()
		running.Wait()
	})
	running.Go(func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			server, err := new(net.Dialer).DialContext(r.Context(), "tcp", *p.target.Load())
			if err != nil {
				_ = client.Close()
				continue
			}
			since := p.silences.Load()
			running.Go(func() { p.copy(server, client, since, func() { p.roundTrips.Add(1) }) })
			running.Go(func() { p.copy(client, server, since, func() { time.Sleep(time.Duration(p.delay.Load())) }) })
		}
	})
	return p
}

func (p *redisProxy) copy(to, from net.Conn, since int64, before func()) {
	defer func() { _ = to.Close() }()
	buffer := make([]byte, 1<<20)
	for n, err := from.Read(buffer); err == nil; n, err = from.Read(buffer) {
		if p.silences.Load() == since && !p.stalled.Load() {
			before()
			_, _ = to.Write(buffer[:n])
		}
	}
}

// pairBehindProxies is pair with a proxy for each replica.
func (r *redisServer) pairBehindProxies(options ...any) (replicas [2]*world, proxies [2]*redisProxy) {
	proxies = [2]*redisProxy{r.proxy(), r.proxy()}
	replicas[0] = start(r.T, append([]any{hooked, env{"REDIS_URL": proxies[0].url}}, options...)...)
	replicas[1] = replicas[0].replica(env{"REDIS_URL": proxies[1].url})
	return replicas, proxies
}
