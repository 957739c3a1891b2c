package redisstore

import (
	"context"
	"time"

	"billinggraph/internal/ratelimit"
)

// Bounded is a cache.Remote that limits how many bytes are written to Redis.
type Bounded struct {
	*Redis
	limitKey string
	maxBytes int
	ttl      time.Duration
}

// Bound returns a store whose writes are rate limited to maxBytes in each ttl, for all replicas together. The
// limit allows a burst of maxBytes, so Redis holds twice that at most. A value over the limit is not shared.
func (r *Redis) Bound(limitKey string, maxBytes int, ttl time.Duration) *Bounded {
	return &Bounded{Redis: r, limitKey: limitKey, maxBytes: maxBytes, ttl: ttl}
}

// Set implements cache.Remote.
func (b *Bounded) Set(ctx context.Context, namespace, key string, value []byte, ttl time.Duration) {
	const keyBytes = 200
	rate := ratelimit.Rate{Count: max(1, b.maxBytes/(keyBytes+len(value))), Per: b.ttl}
	if _, ok := b.Reserve(ctx, b.limitKey, rate.Bucket(), 0); ok {
		b.Redis.Set(ctx, namespace, key, value, ttl)
	}
}
