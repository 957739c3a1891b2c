package redisstore

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"

	"billinggraph/internal/cache"
)

// The fields of a message in the stream. Replicas of different releases share it, so these never change.
const (
	tagsField = "tags"
	atField   = "at"
	// exactTagsField, if present, takes the place of tagsField. Release 884feec does not read it.
	exactTagsField = "exact"
)

// A heartbeat is a message that a replica adds to learn whether Redis takes writes. A Redis that is full or
// demoted can still be read, and would seem healthy while it refuses the other replicas' invalidations.
const (
	busyHeartbeat = time.Second
	// idleHeartbeat is under minRetention, so that the last message which was read is never trimmed. Each
	// heartbeat takes three commands, and some Redis is billed by the command.
	idleHeartbeat = 40 * time.Second
)

// Publish implements cache.Remote.
func (r *Redis) Publish(_ context.Context, invalidation cache.Invalidation) error {
	var joined *pipeline
	err := r.join(r.control, func(p *pipeline) { joined, p.invalidations = p, append(p.invalidations, invalidation) })
	if err == nil {
		err = joined.notPublished
	}
	if err != nil {
		r.stream.unsent.add(invalidation)
	}
	return err
}

// needsHeartbeat reports whether the last heartbeat is older than every. While the replica is out of sync or
// has unsent invalidations, the interval is retryEvery instead.
func (s *stream) needsHeartbeat(every time.Duration) bool {
	if !s.inSync.Load() || !s.unsent.isEmpty() {
		every = retryEvery
	}
	last := s.heartbeatAt.Load()
	return last == nil || time.Since(*last) >= every
}

// write is the commands that add some messages to the stream.
type write struct {
	commands  []redis.Cmder
	adds      []*redis.StringCmd
	minID     int64
	heartbeat cache.Invalidation
}

// newWrite returns the commands for the invalidations, and for a heartbeat, which carries the unsent ones.
func (s *stream) newWrite(ctx context.Context, invalidations []cache.Invalidation, withHeartbeat bool) write {
	w := write{minID: max(0, s.redisTime-s.retention.Milliseconds())}
	if withHeartbeat {
		s.heartbeatAt.Store(new(time.Now()))
		w.heartbeat = s.unsent.take()
		invalidations = append(invalidations, w.heartbeat)
	}
	for _, invalidation := range invalidations {
		add := redis.NewStringCmd(ctx, slices.Concat([]any{"xadd", s.key, "minid", w.minID, "*"}, messageFields(invalidation), s.roster.sender())...)
		w.commands, w.adds = append(w.commands, add), append(w.adds, add)
	}
	if len(w.adds) > 0 {
		w.commands = append(w.commands, redis.NewBoolCmd(ctx, "pexpire", s.key, s.retention.Milliseconds()))
	}
	return w
}

// finishWrite returns the id of the write's last message, or "" if it had none. err is the pipeline's error.
func (s *stream) finishWrite(w write, err error) (lastID string, _ error) {
	for _, add := range w.adds {
		if err = cmp.Or(err, add.Err()); err != nil {
			break
		}
		lastID = add.Val()
		if s.redisTime, _ = parseID(lastID); s.redisTime < w.minID {
			err = errors.New("the clock of Redis has gone back, so the message was trimmed at once")
		}
	}
	if err != nil {
		s.unsent.add(w.heartbeat)
	}
	return lastID, err
}

func messageFields(invalidation cache.Invalidation) []any {
	at, exact := invalidation.At.Format(time.RFC3339Nano), strings.Join(invalidation.Tags, " ")
	if invalidation.OldTags != nil {
		return []any{atField, at, tagsField, strings.Join(invalidation.OldTags, " "), exactTagsField, exact}
	}
	return []any{atField, at, tagsField, exact}
}

func readMessage(message redis.XMessage) (tags []string, at time.Time) {
	at, _ = time.Parse(time.RFC3339Nano, field(message, atField))
	return strings.Fields(cmp.Or(field(message, exactTagsField), field(message, tagsField))), at
}

func field(message redis.XMessage, name string) string {
	text, _ := message.Values[name].(string)
	return text
}

// maxUnsentTags bounds what a long outage leaves to send. Past it, everything is invalidated.
const maxUnsentTags = 3000

// unsent holds the tags of the invalidations that Redis has not taken.
type unsent struct {
	mu   sync.Mutex
	tags []string
}

func (u *unsent) add(invalidation cache.Invalidation) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.tags = append(u.tags, invalidation.Tags...)
	slices.Sort(u.tags)
	if u.tags = slices.Compact(u.tags); len(u.tags) > maxUnsentTags {
		u.tags = []string{cache.Everything}
	}
}

func (u *unsent) isEmpty() bool {
	u.mu.Lock()
	defer u.mu.Unlock()
	return len(u.tags) == 0
}

// take removes the tags, and returns them as one invalidation.
func (u *unsent) take() cache.Invalidation {
	u.mu.Lock()
	defer u.mu.Unlock()
	all := cache.Invalidation{Tags: u.tags, At: time.Now()}
	if u.tags = nil; len(all.Tags) > 0 {
		all.OldTags = cache.AllOfSureCart()
	}
	return all
}
