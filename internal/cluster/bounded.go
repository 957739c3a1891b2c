package cluster

import (
	"context"
	"time"

	"billinggraph/internal/ratelimit"
)

// Bounded is a cache.Remote that holds a bounded number of bytes.
type Bounded struct {
	*Redis
	limitKey string
	maxBytes int
	ttl      time.Duration
}

// Bound returns a store through which all replicas together write maxBytes in each ttl, and as much
// again at once. What is beyond that stays with the replica that has it.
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
