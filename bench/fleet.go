package main

import (
	"context"
	"fmt"
	"log"
	"path/filepath"
	"slices"
)

const redisServer = "redis-server"

// fleet is the processes of one run: a contender's replicas, and their Redis if the scenario has one.
type fleet struct {
	replicas []*process
	redis    *process
	// alive ends when any of the processes does.
	alive  context.Context
	cancel context.CancelFunc
}

// startFleet starts new processes, so that every cache is cold and every rate limit unused.
func (r *runner) startFleet(ctx context.Context, vendorURL string) (_ *fleet, err error) {
	f := &fleet{}
	f.alive, f.cancel = context.WithCancel(ctx)
	defer func() {
		if err != nil {
			f.stop()
		}
	}()
	// add starts a process on a free port.
	add := func(name string, commandOn func(port int) (command, error)) (*process, error) {
		port, err := freePort()
		if err != nil {
			return nil, err
		}
		cmd, err := commandOn(port)
		if err != nil {
			return nil, err
		}
		p, err := start(ctx, cmd, loopback(port), filepath.Join(r.installed.dir, r.logName(name)))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		log.Printf("  %s: pid %d, on %s", name, p.pid, p.addr)
		context.AfterFunc(p.alive, f.cancel)
		return p, nil
	}

	settings := r.settings
	if r.redis {
		if f.redis, err = add("redis", redisCommand); err != nil {
			return nil, err
		}
		settings = slices.Concat(settings, []string{"REDIS_URL=redis://" + f.redis.addr})
	}
	for i := range max(1, r.replicas) {
		p, err := add(fmt.Sprint("replica ", i+1), func(port int) (command, error) {
			return r.contender.command(r.installed, launch{port, vendorURL, vendorToken, r.peerCacheTTL, settings, r.work})
		})
		if err != nil {
			return nil, err
		}
		f.replicas = append(f.replicas, p)
	}
	return f, nil
}

// redisCommand runs a Redis that writes nothing to disk.
func redisCommand(port int) (command, error) {
	return command{args: []string{redisServer, "--bind", "127.0.0.1", "--port", fmt.Sprint(port), "--save", ""}}, nil
}

// processes lists Redis last, so that it outlives the replicas when they are stopped in order.
func (f *fleet) processes() []*process {
	if f.redis == nil {
		return f.replicas
	}
	return append(slices.Clone(f.replicas), f.redis)
}

func (f *fleet) stop() {
	f.cancel()
	for _, p := range f.processes() {
		p.stop()
	}
}

// fault returns an error if a process has exited.
func (f *fleet) fault(ctx context.Context) error {
	for _, p := range f.processes() {
		if p.alive.Err() != nil {
			return p.fault(ctx, "exited under load")
		}
	}
	return nil
}

func (f *fleet) addrs() (addrs []string) {
	for _, p := range f.replicas {
		addrs = append(addrs, p.addr)
	}
	return addrs
}

// usage adds up what the replicas have used.
func (f *fleet) usage() (sum usage) {
	for _, p := range f.replicas {
		u := usageOf(p.pid)
		sum = usage{sum.cpu + u.cpu, sum.rss + u.rss, sum.peakRSS + u.peakRSS}
	}
	return sum
}

// redisUsage is zero without Redis.
func (f *fleet) redisUsage() usage {
	if f.redis == nil {
		return usage{}
	}
	return usageOf(f.redis.pid)
}
