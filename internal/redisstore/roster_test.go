package redisstore

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/redis/go-redis/v9"
)

func TestASilentReplicaStopsCountingButNotWhileRedisIsDown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRoster("tenant")
		for name, age := range map[string]time.Duration{r.self: 0, "tenant:running": 0, "tenant:long-gone": time.Hour} {
			r.hear(redis.XMessage{Values: map[string]any{replicaField: name}}, time.Now().Add(-age))
		}
		for i, step := range []struct {
			after  time.Duration
			inSync bool
			others int64
		}{{0, false, 1}, {time.Hour, false, 1}, {idleHeartbeat, true, 1}, {idleHeartbeat, true, 0}} {
			time.Sleep(step.after)
			if r.recount(step.inSync); r.others.Load() != step.others {
				t.Errorf("step %d: %d others, want %d", i, r.others.Load(), step.others)
			}
		}
	})
}
