package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"
)

const (
	// lockTTL is how long the lock of a replica that has died holds others up. A live one renews it.
	lockTTL        = 4 * time.Second
	lockRenewEvery = time.Second
	lockRetryEvery = 25 * time.Millisecond
)

// Lock waits until no other replica holds the lock on a key, which starts with its account, up to a colon.
// If Redis is unavailable or refuses, it goes on without the lock.
func (r *Redis) Lock(ctx context.Context, key string) (unlock func(), _ error) {
	account, _, _ := strings.Cut(key, ":")
	key, token := keyOf(account+":lock", key), rand.Text()
	for {
		// GET tells whose the lock is. The reply to SET does not, if the pipeline had to be sent twice.
		holder, sentAt := redis.NewStringCmd(ctx, "get", key), time.Now()
		set := redis.NewStatusCmd(ctx, "set", key, token, "nx", "px", lockTTL.Milliseconds())
		if _ = r.send(r.control, set, holder); holder.Val() == "" && !errors.Is(set.Err(), redis.Nil) {
			return func() {}, nil
		}
		if holder.Val() == token {
			return r.hold(ctx, key, sentAt), nil
		}
		select {
		case <-time.After(lockRetryEvery):
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

// hold renews a lock until unlock is called. Once the lock may have expired, it is left alone, since it
// could be another replica's by then.
func (r *Redis) hold(ctx context.Context, key string, renewedAt time.Time) (unlock func()) {
	expireIn := func(ttl time.Duration) {
		if now := time.Now(); now.Sub(renewedAt) < lockTTL && r.send(r.control, redis.NewBoolCmd(ctx, "pexpire", key, ttl.Milliseconds())) == nil {
			renewedAt = now
		}
	}
	stop := make(chan struct{})
	var renewing sync.WaitGroup
	renewing.Go(func() {
		for {
			select {
			case <-time.After(lockRenewEvery):
				expireIn(lockTTL)
			case <-stop:
				expireIn(0)
				return
			}
		}
	})
	return func() {
		close(stop)
		renewing.Wait()
	}
}
