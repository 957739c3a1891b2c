package cluster

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"
)

const (
	retryEvery = 250 * time.Millisecond
	blockFor   = 500 * time.Millisecond
	noBlock    = -1
)

// Publish implements cache.Remote. It uses a stream and not publishing, so that a replica which
// starts or reconnects can catch up.
func (r *Redis) Publish(ctx context.Context, tags []string, at time.Time) error {
	published := r.do(ctx, func(ctx context.Context) error {
		_, err := r.client.Pipelined(ctx, func(pipe redis.Pipeliner) error {
			pipe.XAdd(ctx, &redis.XAddArgs{
				Stream: r.drops,
				MinID:  strconv.FormatInt(at.Add(-r.keepDrops).UnixMilli(), 10),
				Values: []string{"tags", strings.Join(tags, " "), "at", at.Format(time.RFC3339Nano)},
			})
			pipe.PExpire(ctx, r.drops, r.keepDrops)
			return nil
		})
		return err
	})
	if !published {
		return errors.New("the invalidation did not reach Redis")
	}
	return nil
}

// Follow passes on what replicas announce until ctx ends, and keeps trying Redis while it is away.
// Redis counts as back only once what was missed has been passed on.
func (r *Redis) Follow(ctx context.Context, outdate func(tags []string, at time.Time)) {
	last := "0"
	poll := func(block time.Duration) error {
		streams, err := r.client.XRead(ctx, &redis.XReadArgs{Streams: []string{r.drops, last}, Block: block}).Result()
		if err != nil && !errors.Is(err, redis.Nil) {
			return err
		}
		for _, stream := range streams {
			for _, message := range stream.Messages {
				tags, _ := message.Values["tags"].(string)
				when, _ := message.Values["at"].(string)
				if at, err := time.Parse(time.RFC3339Nano, when); err == nil {
					outdate(strings.Fields(tags), at)
				}
				last = message.ID
			}
		}
		if block == noBlock && ctx.Err() == nil && !r.up.Swap(true) {
			r.telemetry.RedisUp.Set(1)
			r.telemetry.Log.Info("Redis is connected")
		}
		return nil
	}
	if err := poll(noBlock); err != nil {
		r.warn(err)
	}
	r.following.Go(func() {
		for ctx.Err() == nil {
			block := blockFor
			if !r.up.Load() {
				block = noBlock
				time.Sleep(retryEvery)
			}
			if err := poll(block); err != nil && ctx.Err() == nil {
				r.lost(err)
			}
		}
	})
}
