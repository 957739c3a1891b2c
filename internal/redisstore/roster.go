package redisstore

import (
	"context"
	"crypto/rand"
	"maps"
	"strings"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
)

// These fields of a message name its sender. Release 05560ed neither reads nor writes them.
const (
	replicaField = "replica"
	// leftField takes the place of replicaField once the sender has stopped serving.
	leftField = "left"
)

// goneAfter is how long a replica that sends no message still counts. Even an idle one sends heartbeats.
const goneAfter = idleHeartbeat + 10*time.Second

// roster counts the running replicas that call one Zuora account. It learns of them from the stream's messages,
// so it costs no command. Idle replicas count too, since a burst can reach all of them in the same moment.
type roster struct {
	account string
	self    string // the account, and then a random text
	others  atomic.Int64
	left    atomic.Bool

	// heardAt has the time of each other replica's last message. Only the goroutine that calls exchange uses it.
	heardAt map[string]time.Time
}

func newRoster(account string) *roster {
	return &roster{account: account, self: account + ":" + rand.Text(), heardAt: map[string]time.Time{}}
}

// Replicas implements upstream.Fleet. While the replica is out of sync, the count does not fall.
func (r *Redis) Replicas(ctx context.Context) int {
	r.Sync(ctx, time.Now().Add(-busyHeartbeat))
	return 1 + int(r.stream.roster.others.Load())
}

// Leave tells the other replicas that this one has stopped calling Zuora, so that they need not wait for goneAfter.
func (r *Redis) Leave() {
	r.stream.roster.left.Store(true)
	r.stream.heartbeatAt.Store(nil)
	_ = r.send(r.control)
}

// sender returns the field and the value that name this replica in a message.
func (r *roster) sender() []any {
	if r.left.Load() {
		return []any{leftField, r.self}
	}
	return []any{replicaField, r.self}
}

// hear notes the sender of a message.
func (r *roster) hear(message redis.XMessage, at time.Time) {
	if name := field(message, replicaField); name != r.self && strings.HasPrefix(name, r.account+":") && time.Since(at) < goneAfter {
		r.heardAt[name] = at
	}
	delete(r.heardAt, field(message, leftField))
}

// recount forgets the replicas that have gone silent. Out of sync, silence proves nothing, so each replica that
// counted until then gets goneAfter anew.
func (r *roster) recount(inSync bool) {
	if inSync {
		maps.DeleteFunc(r.heardAt, func(_ string, at time.Time) bool { return time.Since(at) > goneAfter })
	} else {
		for name := range r.heardAt {
			r.heardAt[name] = time.Now()
		}
	}
	r.others.Store(int64(len(r.heardAt)))
}
