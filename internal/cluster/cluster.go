// Package cluster lets replicas share their cache, rate limits, locks and invalidations through Redis. While
// Redis is unavailable, each replica goes on with its own.
package cluster

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"

	"billinggraph/internal/ratelimit"
	"billinggraph/internal/telemetry"
)

const (
	// prefix carries the format version of everything stored.
	prefix = "billinggraph:v1:"
	// maxValueBytes keeps the largest responses, which few would ask for again, out of Redis.
	maxValueBytes = 4 << 20
	// pollEvery is how often a replica with no requests reads new invalidations, or tries to reconnect.
	pollEvery = 250 * time.Millisecond
)

// Redis is a cache.Remote and a ratelimit.Limiter, and has locks.
type Redis struct {
	// values carries cached values, and control all else, so that a large value delays no other command.
	values, control *connection
	telemetry       *telemetry.Telemetry
	local           ratelimit.Local
	schema          string

	// up tells whether the control connection could reach Redis when it last tried.
	up      atomic.Bool
	reader  reader
	writer  writer
	running sync.WaitGroup
}

var silenceLibrary sync.Once

// New returns a client, for which Redis is unavailable until Start has reached it. Replicas with the
// same account get each other's invalidations, which matter for cacheTTL. Only those with the same
// schema share values, so that during an upgrade none reads a record that lacks a new field.
func New(options redis.Options, account, schema string, cacheTTL time.Duration, t *telemetry.Telemetry) *Redis {
	silenceLibrary.Do(logging.Disable) // it would write plain lines between our JSON ones
	r := &Redis{values: newConnection(options, t.Log), control: newConnection(options, t.Log), telemetry: t, schema: schema}
	key := prefix + account + ":drops"
	r.reader.key, r.writer.key, r.writer.retention = key, key, cacheTTL+minRetention
	return r
}

// Start connects, and until ctx ends, calls invalidate for what any replica publishes.
func (r *Redis) Start(ctx context.Context, invalidate func(tags []string, at time.Time)) {
	r.reader.start(invalidate)
	r.up.Store(true) // so that a first failure is logged
	if r.runControl(ctx, &pipeline{}) == nil {
		r.reportUp()
	}
	r.running.Go(func() {
		r.control.serve(ctx, func(p *pipeline) error { return r.runControl(ctx, p) })
	})
	r.running.Go(func() {
		r.values.serve(ctx, func(p *pipeline) error {
			if !r.up.Load() {
				return errUnavailable
			}
			return r.values.run(ctx, p.commands)
		})
	})
	r.running.Go(func() {
		for ticks := time.Tick(pollEvery); ; {
			select {
			case <-ticks:
			case <-ctx.Done():
				return
			}
			if r.control.send() == nil {
				r.publishUnsent(ctx)
			}
		}
	})
}

// runControl sends a pipeline of the control connection. Each ends with a read of new invalidations, so
// one round trip serves both a request's rate limit and its Sync.
func (r *Redis) runControl(ctx context.Context, p *pipeline) error {
	if !r.up.Load() && len(p.commands)+len(p.reservations.keys) > 0 { // they were queued before Redis went down
		return errUnavailable
	}
	reserve := p.reservations.command(ctx, "evalsha", reserveScript.Hash())
	if reserve != nil {
		p.commands = append(p.commands, reserve)
	}
	lost, err := r.reader.read(ctx, r.control, p.commands)
	if reserve != nil && err == nil {
		if redis.HasErrorPrefix(reserve.Err(), "NOSCRIPT") {
			reserve = p.reservations.command(ctx, "eval", reserveSource)
			err = r.control.run(ctx, []redis.Cmder{reserve})
		}
		p.reservations.results = reserve.Val()
	}
	if lost { // a replica that starts now could not tell, and would trust the values that Redis still has
		r.writer.keep(everything())
	}
	switch wasUp := r.up.Swap(err == nil); {
	case err == nil && !wasUp:
		r.reportUp()
	case err != nil && wasUp && ctx.Err() == nil:
		r.telemetry.RedisUp.Set(0)
		r.telemetry.Log.Warn("Redis is unavailable; serving on local state", slog.Any("error", err))
	}
	return err
}

func (r *Redis) reportUp() {
	r.telemetry.RedisUp.Set(1)
	r.telemetry.Log.Info("Redis is connected")
}

// send returns at once while Redis is unavailable, so that requests do not wait for each attempt to reconnect.
func (r *Redis) send(on *connection, commands ...redis.Cmder) error {
	if !r.up.Load() {
		return errUnavailable
	}
	return on.send(commands...)
}

// Close disconnects. End the context of Start first.
func (r *Redis) Close() {
	_ = r.values.client.Close()
	_ = r.control.client.Close()
	r.running.Wait()
}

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
