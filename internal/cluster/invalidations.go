package cluster

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
)

const (
	retryEvery = 250 * time.Millisecond
	blockFor   = 500 * time.Millisecond
	noBlock    = -1
)

// stream is the Redis stream of invalidations. Unlike pub/sub, it lets a replica that starts or
// reconnects catch up.
type stream struct {
	key       string
	retention time.Duration
	// follower is a client with one connection in use, so that a break in it cannot go unnoticed.
	follower   *redis.Client
	lastID     atomic.Pointer[string] // of the last message that the follower applied
	invalidate func(tags []string, at time.Time)
}

// Publish implements cache.Remote.
func (r *Redis) Publish(ctx context.Context, tags []string, at time.Time) error {
	return r.do(ctx, "XADD", func(ctx context.Context) error {
		_, err := r.client.Pipelined(ctx, func(pipe redis.Pipeliner) error {
			pipe.XAdd(ctx, &redis.XAddArgs{
				Stream: r.stream.key,
				MinID:  strconv.FormatInt(at.Add(-r.stream.retention).UnixMilli(), 10),
				Values: []string{"tags", strings.Join(tags, " "), "at", at.Format(time.RFC3339Nano)},
			})
			pipe.PExpire(ctx, r.stream.key, r.stream.retention)
			return nil
		})
		return err
	})
}

// Sync implements cache.Remote. The follower may be a moment behind, so this reads what it has not.
func (r *Redis) Sync(ctx context.Context) {
	_ = r.do(ctx, "XREAD", func(ctx context.Context) error {
		_, err := r.stream.apply(ctx, r.client, noBlock)
		return err
	})
}

// apply invalidates by each message after lastID, and returns the id of the last one.
func (s *stream) apply(ctx context.Context, client *redis.Client, block time.Duration) (lastID string, _ error) {
	lastID = *s.lastID.Load()
	streams, err := client.XRead(ctx, &redis.XReadArgs{Streams: []string{s.key, lastID}, Block: block}).Result()
	if errors.Is(err, redis.Nil) {
		return lastID, nil
	}
	for _, stream := range streams {
		for _, message := range stream.Messages {
			tags, _ := message.Values["tags"].(string)
			when, _ := message.Values["at"].(string)
			if at, err := time.Parse(time.RFC3339Nano, when); err == nil {
				s.invalidate(strings.Fields(tags), at)
			}
			lastID = message.ID
		}
	}
	return lastID, err
}

func (s *stream) follow(ctx context.Context, block time.Duration) error {
	lastID, err := s.apply(ctx, s.follower, block)
	s.lastID.Store(&lastID)
	return err
}

// Follow calls invalidate for what any replica publishes, until ctx ends, and reconnects when it must.
// It calls reconnected after each break. Redis may have lost messages meanwhile, or this replica may have
// failed to publish some, so that is the time to invalidate everything.
func (r *Redis) Follow(ctx context.Context, invalidate func(tags []string, at time.Time), reconnected func()) {
	r.stream.invalidate = invalidate
	if err := r.stream.follow(ctx, noBlock); err != nil {
		r.reportDown(err)
	} else {
		r.up.Store(true)
		r.reportUp()
	}
	r.following.Go(func() {
		for ctx.Err() == nil {
			if r.up.Load() && r.stream.follow(ctx, blockFor) == nil {
				continue
			}
			r.reconnect(ctx, reconnected)
		}
	})
}

// reconnect makes one attempt. If a connection was only closed, it succeeds and Redis never counts as down.
func (r *Redis) reconnect(ctx context.Context, reconnected func()) {
	if !r.up.Load() {
		time.Sleep(retryEvery)
	}
	err := r.stream.follow(ctx, noBlock)
	switch {
	case ctx.Err() != nil:
	case err != nil:
		r.markDown(err)
	default:
		wasUp := r.up.Swap(true)
		reconnected()
		if !wasUp && r.up.Load() {
			r.reportUp()
		}
	}
}
