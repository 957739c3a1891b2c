// Package redisstore lets replicas share their cache, rate limits, locks and invalidations through Redis. While
// Redis is unavailable, each replica goes on with its own.
package redisstore

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"

	"billinggraph/internal/cache"
	"billinggraph/internal/ratelimit"
	"billinggraph/internal/telemetry"
)

const (
	// prefix carries the format version of everything stored.
	prefix = "billinggraph:v1:"
	// maxValueBytes keeps the largest responses, which few would ask for again, out of Redis.
	maxValueBytes = 4 << 20
	// retryEvery is how often a replica tries to reconnect, or to get back in sync.
	retryEvery = 250 * time.Millisecond
)

// Redis is a cache.Remote, a ratelimit.Limiter and an upstream.Fleet, and has locks.
type Redis struct {
	// values carries cached values, and control all else, so that a large value delays no other command.
	values, control *connection
	log             *slog.Logger
	local           ratelimit.Local
	schema          string
	stream          stream
	running         sync.WaitGroup

	// reachable tells whether the control connection got a response when it last tried.
	reachable atomic.Bool
	// oneKeyPerScript is set once Redis has refused a script on several keys, as it does in cluster mode.
	oneKeyPerScript bool
}

// New returns a client, for which Redis is unavailable until Start has reached it. Replicas with the
// same SureCart account get each other's invalidations, which matter for longestTTL. Only those with the same
// schema share values, so that during an upgrade none reads a record that lacks a new field.
func New(options redis.Options, sureCartAccount, zuoraAccount, schema string, longestTTL time.Duration, t *telemetry.Telemetry) *Redis {
	return &Redis{
		values: newConnection(options, t.Log), control: newConnection(options, t.Log), log: t.Log, schema: schema,
		stream: stream{
			key: prefix + sureCartAccount + ":drops", retention: longestTTL + minRetention, telemetry: t,
			roster: newRoster(zuoraAccount), handshakes: 1,
		},
	}
}

// Start connects, and until ctx ends, calls invalidate for what any replica publishes.
//
// A replica cannot tell whether Redis lost invalidations before it started. So it trusts a value that was
// cached before it started only if the stream still covers that time, which is one minute, and only during its
// first shortTTL.
func (r *Redis) Start(ctx context.Context, shortTTL time.Duration, invalidate func(tags []string, at time.Time)) {
	started := time.Now()
	invalidate([]string{cache.Everything}, started.Add(-minRetention))
	distrust := time.AfterFunc(shortTTL, func() { invalidate([]string{cache.Everything}, started) })
	context.AfterFunc(ctx, func() { distrust.Stop() })

	r.stream.invalidate = invalidate
	r.stream.inSync.Store(true)
	r.stream.telemetry.RedisUp.Set(1)
	r.reachable.Store(true) // so that a first failure is logged
	if r.runControl(ctx, &pipeline{}) == nil {
		r.log.Info("Redis is connected")
	}
	r.running.Go(func() {
		r.control.serve(ctx, func(p *pipeline) error { return r.runControl(ctx, p) })
	})
	r.running.Go(func() {
		r.values.serve(ctx, func(p *pipeline) error {
			if !r.reachable.Load() {
				return errUnavailable
			}
			return r.values.run(ctx, p.commands)
		})
	})
	r.running.Go(func() {
		for ticks := time.Tick(retryEvery); ; {
			select {
			case <-ticks:
			case <-ctx.Done():
				return
			}
			if r.stream.needsHeartbeat(idleHeartbeat) {
				_ = r.control.join(func(*pipeline) {})
			}
		}
	})
}

// runControl sends a pipeline of the control connection. Each ends with a read of new invalidations, so
// one round trip serves both a request's rate limit and its Sync.
func (r *Redis) runControl(ctx context.Context, p *pipeline) (err error) {
	if !r.reachable.Load() && len(p.commands)+len(p.reservations)+len(p.invalidations) > 0 {
		return errUnavailable // they were queued before Redis went down
	}
	p.commands = append(p.commands, r.scriptCalls(ctx, p.reservations, "evalsha", reserveScript.Hash())...)
	if p.notPublished, err = r.stream.exchange(ctx, r.control, p.commands, p.invalidations); err == nil {
		r.retryScripts(ctx, p.reservations)
	}
	switch wasReachable := r.reachable.Swap(err == nil); {
	case err == nil && !wasReachable:
		r.log.Info("Redis is connected")
	case err != nil && wasReachable && ctx.Err() == nil:
		r.log.Warn("Redis is unavailable; serving on local state", slog.Any("error", err))
	}
	return err
}

// join is connection.join, but it returns at once while Redis is unavailable, so that requests do not wait
// for each attempt to reconnect.
func (r *Redis) join(on *connection, add func(*pipeline)) error {
	if !r.reachable.Load() {
		return errUnavailable
	}
	return on.join(add)
}

// send has the commands go in a connection's next pipeline, and waits for it. It returns an error only if
// Redis is unavailable; each command has its own.
func (r *Redis) send(on *connection, commands ...redis.Cmder) error {
	return r.join(on, func(p *pipeline) { p.commands = append(p.commands, commands...) })
}

// Close waits until the connections are closed. End the context of Start first.
func (r *Redis) Close() { r.running.Wait() }

// keyOf hashes a key, since callers have a say in it.
func keyOf(namespace, key string) string {
	sum := sha256.Sum256([]byte(key))
	return prefix + namespace + ":" + hex.EncodeToString(sum[:20])
}

// Get implements cache.Remote.
func (r *Redis) Get(ctx context.Context, namespace, key string) ([]byte, bool) {
	get := redis.NewStringCmd(ctx, "get", keyOf(namespace, r.schema+key))
	if r.send(r.values, get) != nil {
		return nil, false
	}
	value, err := get.Bytes()
	return value, err == nil
}

// Set implements cache.Remote.
func (r *Redis) Set(ctx context.Context, namespace, key string, value []byte, ttl time.Duration) {
	if len(value) <= maxValueBytes {
		_ = r.send(r.values, redis.NewStatusCmd(ctx, "set", keyOf(namespace, r.schema+key), value, "px", max(1, ttl.Milliseconds())))
	}
}
