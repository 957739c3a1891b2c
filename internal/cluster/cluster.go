// Package cluster lets replicas share their cache, rate limits and invalidations through Redis. While
// Redis is unavailable, each replica goes on with its own.
package cluster

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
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
	// timeout is the longest that a Redis which has stopped responding can hold up a request.
	timeout = 500 * time.Millisecond
	// maxValueBytes keeps the largest responses, which few would ask for again, out of Redis.
	maxValueBytes = 4 << 20
)

// Redis is a cache.Remote and a ratelimit.Limiter.
type Redis struct {
	client    *redis.Client
	telemetry *telemetry.Telemetry
	local     ratelimit.Local
	schema    string

	up      atomic.Bool
	refused sync.Map // holds the name of each command that Redis refused when it was last sent

	stream    stream
	following sync.WaitGroup
}

var silenceLibrary sync.Once

// New returns a client, for which Redis is unavailable until Follow has reached it. Replicas with the
// same account get each other's invalidations, which matter for cacheTTL. Only those with the same
// schema share values, so that during an upgrade none reads a record that lacks a new field.
func New(options redis.Options, account, schema string, cacheTTL time.Duration, t *telemetry.Telemetry) *Redis {
	silenceLibrary.Do(logging.Disable) // it would write plain lines between our JSON ones
	options.DialTimeout, options.ReadTimeout, options.WriteTimeout, options.PoolTimeout = timeout, timeout, timeout, timeout
	options.MaxRetries, options.DialerRetries = -1, 1 // see do for what is retried
	follower := options
	r := &Redis{client: redis.NewClient(&options), telemetry: t, schema: schema}
	r.stream.follower = redis.NewClient(&follower)
	r.stream.key, r.stream.retention = prefix+account+":drops", cacheTTL+time.Minute
	r.stream.lastID.Store(new("0"))
	return r
}

// Ping returns an error unless Redis responds.
func (r *Redis) Ping(ctx context.Context) error { return r.client.Ping(ctx).Err() }

// TryCommands runs each kind of command that replicas need, on keys that nobody else reads.
func (r *Redis) TryCommands(ctx context.Context) error {
	const value, stream, limit = prefix + "check:value", prefix + "check:stream", prefix + "check:budget"
	commands, err := r.client.Pipelined(ctx, func(pipe redis.Pipeliner) error {
		reserveScript.Eval(ctx, pipe, []string{limit}, 0, 1, 0, 0)
		pipe.Set(ctx, value, "", time.Minute)
		pipe.Get(ctx, value)
		pipe.XAdd(ctx, &redis.XAddArgs{Stream: stream, MinID: "0", Values: []string{"tags", ""}})
		pipe.XRead(ctx, &redis.XReadArgs{Streams: []string{stream, "0"}, Block: noBlock})
		pipe.PExpire(ctx, stream, time.Minute)
		return nil
	})
	for _, command := range commands {
		if command.Err() != nil {
			return fmt.Errorf("%s: %w", command.Name(), command.Err())
		}
	}
	return err
}

// Close disconnects. End the context of Follow first.
func (r *Redis) Close() {
	r.up.Store(false)
	_ = r.client.Close()
	_ = r.stream.follower.Close()
	r.following.Wait()
}

// keyOf hashes a key, since callers have a say in it.
func keyOf(namespace, key string) string {
	sum := sha256.Sum256([]byte(key))
	return prefix + namespace + ":" + hex.EncodeToString(sum[:20])
}

// Get implements cache.Remote.
func (r *Redis) Get(ctx context.Context, namespace, key string) (value []byte, ok bool) {
	err := r.do(ctx, "GET", func(ctx context.Context) (err error) {
		value, err = r.client.Get(ctx, keyOf(namespace, r.schema+key)).Bytes()
		return err
	})
	return value, err == nil
}

// Set implements cache.Remote.
func (r *Redis) Set(ctx context.Context, namespace, key string, value []byte, ttl time.Duration) {
	if len(value) > maxValueBytes {
		return
	}
	_ = r.do(ctx, "SET", func(ctx context.Context) error {
		return r.client.Set(ctx, keyOf(namespace, r.schema+key), value, max(ttl, time.Millisecond)).Err()
	})
}
