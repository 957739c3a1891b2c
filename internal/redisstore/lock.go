package redisstore

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"
)

const (
	// lockTTL is how long a lock outlives a replica that died while holding it. A running replica renews its locks.
	lockTTL        = 4 * time.Second
	lockRenewEvery = time.Second
	lockRetryEvery = 25 * time.Millisecond
)

// expireOwnLock sets a lock's TTL, unless the lock has expired and is now another replica's.
const expireOwnLock = `if redis.call('GET', KEYS[1]) == ARGV[1] then return redis.call('PEXPIRE', KEYS[1], ARGV[2]) end`

// Lock waits until no other replica holds the lock on a key, which starts with its account, up to a colon.
//
// If Redis is unavailable or refuses, Lock goes on without the lock. But once it has seen the lock taken, it
// knows that another change is running, and waits until Redis says that the lock is free.
func (r *Redis) Lock(ctx context.Context, key string) (unlock func(), _ error) {
	account, _, _ := strings.Cut(key, ":")
	key, token := keyOf(account+":lock", key), rand.Text()
	for wasTaken := false; ; {
		// GET shows who holds the lock. SET's reply cannot: if the pipeline was sent twice, the second SET fails on our own lock.
		set, holder := redis.NewStatusCmd(ctx, "set", key, token, "nx", "px", lockTTL.Milliseconds()), redis.NewStringCmd(ctx, "get", key)
		switch err := cmp.Or(r.send(r.control, set, holder), holder.Err()); {
		case err == nil && holder.Val() == token:
			return r.hold(ctx, key, token), nil
		case err == nil, errors.Is(set.Err(), redis.Nil):
			wasTaken = true
		case !wasTaken, errors.Is(err, redis.Nil): // with Nil, the lock is free but Redis refused the SET
			return func() {}, nil
		}
		select {
		case <-time.After(lockRetryEvery):
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

// hold renews a lock until unlock is called.
func (r *Redis) hold(ctx context.Context, key, token string) (unlock func()) {
	expireIn := func(ttl time.Duration) { // after a failure, the lock expires by itself
		_ = r.send(r.control, redis.NewCmd(ctx, "eval", expireOwnLock, 1, key, token, ttl.Milliseconds()))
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
