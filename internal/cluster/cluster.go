// Package cluster lets replicas share their cache, their budgets and their invalidations through
// Redis. Whenever Redis is away, each replica goes on with what it has itself.
package cluster

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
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
	// patience is the longest that a Redis which has stopped answering can hold up a request.
	patience = 500 * time.Millisecond
	// maxValueBytes keeps the largest answers, which few would ask for again, out of Redis.
	maxValueBytes = 4 << 20
)

// Redis is a cache.Remote and a ratelimit.Limiter.
type Redis struct {
	client    *redis.Client
	telemetry *telemetry.Telemetry
	local     ratelimit.Local
	up        atomic.Bool
	shape     string
	drops     string // the key of the stream of invalidations
	keepDrops time.Duration
	following sync.WaitGroup
}

var quiet sync.Once

// New returns a client that counts as away until Follow has reached Redis. Replicas with the same
// account hear each other's invalidations, which matter for cacheTTL. Only those with the same
// shape share values, so that during an upgrade none reads a record that lacks a new field.
func New(options redis.Options, account, shape string, cacheTTL time.Duration, t *telemetry.Telemetry) *Redis {
	quiet.Do(logging.Disable) // it would write plain lines between our JSON ones
	options.DialTimeout, options.ReadTimeout, options.WriteTimeout, options.PoolTimeout = patience, patience, patience, patience
	options.MaxRetries, options.DialerRetries = -1, 1
	return &Redis{client: redis.NewClient(&options), telemetry: t, shape: shape, drops: prefix + account + ":drops", keepDrops: cacheTTL + time.Minute}
}

// Ping reports whether Redis answers.
func (r *Redis) Ping(ctx context.Context) error { return r.client.Ping(ctx).Err() }

// TryCommands runs each kind of command that replicas need, on keys that nobody else reads. A Redis
// that refuses one would count as away again and again.
func (r *Redis) TryCommands(ctx context.Context) error {
	const value, stream, account = prefix + "check:value", prefix + "check:stream", prefix + "check:budget"
	commands, err := r.client.Pipelined(ctx, func(pipe redis.Pipeliner) error {
		book.Eval(ctx, pipe, []string{account}, 0, 1, 0, 0)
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
	r.following.Wait()
}

// do runs a command unless Redis is away, and reports whether it was answered.
func (r *Redis) do(ctx context.Context, command func(context.Context) error) bool {
	if !r.up.Load() {
		return false
	}
	err := command(context.WithoutCancel(ctx)) // a caller who hangs up says nothing about Redis
	if err != nil && !errors.Is(err, redis.Nil) {
		r.lost(err)
	}
	return err == nil
}

func (r *Redis) lost(err error) {
	if r.up.Swap(false) {
		r.warn(err)
	}
}

func (r *Redis) warn(err error) {
	r.telemetry.RedisUp.Set(0)
	r.telemetry.Log.Warn("Redis is away; serving on local state", slog.Any("error", err))
}

// Keys are hashed, since callers have a say in them.
func keyOf(namespace, key string) string {
	sum := sha256.Sum256([]byte(key))
	return prefix + namespace + ":" + hex.EncodeToString(sum[:20])
}

// Get implements cache.Remote.
func (r *Redis) Get(ctx context.Context, namespace, key string) (value []byte, ok bool) {
	ok = r.do(ctx, func(ctx context.Context) (err error) {
		value, err = r.client.Get(ctx, keyOf(namespace, r.shape+key)).Bytes()
		return err
	})
	return value, ok
}

// Set implements cache.Remote.
func (r *Redis) Set(ctx context.Context, namespace, key string, value []byte, ttl time.Duration) {
	if len(value) > maxValueBytes {
		return
	}
	r.do(ctx, func(ctx context.Context) error {
		return r.client.Set(ctx, keyOf(namespace, r.shape+key), value, max(ttl, time.Millisecond)).Err()
	})
}
