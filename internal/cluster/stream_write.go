package cluster

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"

	"billinggraph/internal/cache"
)

// The fields of a message in the stream. Replicas of different releases share it, so these never change.
const (
	tagsField = "tags"
	atField   = "at"
	// exactTagsField, if present, takes the place of tagsField. Earlier releases do not read it.
	exactTagsField = "exact"
)

// writer adds invalidations to the Redis stream. Unlike pub/sub, a stream lets a replica catch up.
type writer struct {
	key       string
	retention time.Duration
	// redisTime is Redis's clock at our last message, in Unix milliseconds. Ids follow that clock, so
	// trimming by ours could drop new messages.
	redisTime atomic.Int64

	mu     sync.Mutex
	unsent []cache.Invalidation
}

// everything returns the invalidation that makes good a lost message. Earlier releases do not know
// cache.Everything, and get the tags that they put on all of SureCart's reads.
func everything() cache.Invalidation {
	return cache.Invalidation{Tags: []string{cache.Everything}, OldTags: []string{"surecart", "surecart:event"}, At: time.Now()}
}

// Publish implements cache.Remote.
func (r *Redis) Publish(ctx context.Context, invalidation cache.Invalidation) error {
	return r.publish(ctx, []cache.Invalidation{invalidation})
}

// publish adds the invalidations to the stream, and keeps each that fails for publishUnsent.
func (r *Redis) publish(ctx context.Context, invalidations []cache.Invalidation) (err error) {
	w := &r.writer
	minID := max(0, w.redisTime.Load()-w.retention.Milliseconds())
	commands := make([]redis.Cmder, len(invalidations))
	for i, invalidation := range invalidations {
		commands[i] = w.add(ctx, invalidation, minID)
	}
	failure := r.send(r.control, append(commands, redis.NewBoolCmd(ctx, "pexpire", w.key, w.retention.Milliseconds()))...)
	for i, command := range commands {
		millis, _, _ := strings.Cut(command.(*redis.StringCmd).Val(), "-")
		added, notAdded := strconv.ParseInt(millis, 10, 64)
		if notAdded == nil {
			w.redisTime.Store(added)
		}
		switch {
		case notAdded != nil:
			err = cmp.Or(failure, command.Err(), notAdded)
			w.keep(invalidations[i])
		case added < minID: // the message was trimmed at once, and other replicas' new ones with it
			err = errors.New("the clock of Redis has gone back")
			w.keep(invalidations[i], everything())
		}
	}
	return err
}

func (w *writer) add(ctx context.Context, invalidation cache.Invalidation, minID int64) *redis.StringCmd {
	args := []any{"xadd", w.key, "minid", minID, "*", atField, invalidation.At.Format(time.RFC3339Nano)}
	if invalidation.OldTags != nil {
		return redis.NewStringCmd(ctx, append(args, tagsField, strings.Join(invalidation.OldTags, " "), exactTagsField, strings.Join(invalidation.Tags, " "))...)
	}
	return redis.NewStringCmd(ctx, append(args, tagsField, strings.Join(invalidation.Tags, " "))...)
}

// keep holds invalidations until Redis takes them. It forgets those that no cached value is old enough for.
func (w *writer) keep(invalidations ...cache.Invalidation) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for len(w.unsent) > 0 && time.Since(w.unsent[0].At) > w.retention {
		w.unsent = w.unsent[1:]
	}
	w.unsent = append(w.unsent, invalidations...)
}

// publishUnsent sends what could not be published. It tries one first, since Redis may still refuse them.
func (r *Redis) publishUnsent(ctx context.Context) {
	for size := 1; ; size = 500 {
		r.writer.mu.Lock()
		next := slices.Clone(r.writer.unsent[:min(size, len(r.writer.unsent))])
		r.writer.unsent = r.writer.unsent[len(next):]
		r.writer.mu.Unlock()
		if len(next) == 0 || r.publish(ctx, next) != nil {
			return
		}
	}
}
