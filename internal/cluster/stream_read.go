package cluster

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"

	"billinggraph/internal/cache"
)

// minRetention is how long every release keeps a message in the stream, whatever its settings.
const minRetention = time.Minute

// Sync implements cache.Remote.
func (r *Redis) Sync(_ context.Context, before time.Time) {
	if upTo := r.reader.upTo.Load(); upTo == nil || !upTo.After(before) {
		_ = r.send(r.control) // every pipeline ends with a read of the stream
	}
}

// reader applies the Redis stream of invalidations to this replica's cache. Whenever it may have missed a
// message, it invalidates that whole cache, and no other replica's. One goroutine uses it at a time.
type reader struct {
	key        string
	invalidate func(tags []string, at time.Time)
	// upTo is when the last successful read began. All that was published before then is applied.
	upTo atomic.Pointer[time.Time]

	// A read starts after previousID, so it brings the last message again. If it does not, Redis has dropped
	// that message, and new ones may have lower ids.
	previousID, lastID string
	lastAt             time.Time
	// handshakes is the connection's count at the last read, and failed is set if that read failed.
	handshakes int64
	failed     bool
}

// start distrusts the values in Redis that are older than the stream is sure to reach.
func (s *reader) start(invalidate func(tags []string, at time.Time)) {
	s.invalidate, s.previousID, s.handshakes = invalidate, "0", 1
	invalidate([]string{cache.Everything}, time.Now().Add(-minRetention))
}

// read sends the commands, followed by a read of the stream. lost reports that Redis has dropped a message
// before its time, as after a restart. The error is set only if Redis cannot be reached.
func (s *reader) read(ctx context.Context, c *connection, commands []redis.Cmder) (lost bool, _ error) {
	began := time.Now()
	messages, ok, err := s.fetch(ctx, c, commands)
	if ok && s.lastID != "" && (len(messages) == 0 || messages[0].ID != s.lastID) {
		lost, s.previousID, s.lastID = time.Since(s.lastAt) < minRetention, "0", ""
		messages, ok, _ = s.fetch(ctx, c, nil) // if this fails, so will the next pipeline
	}
	if !ok {
		s.failed = true
		return lost, err
	}
	// A new connection may lead to a Redis that has restarted, and lost messages that we had not read.
	if handshakes := c.handshakes.Load(); lost || s.failed || handshakes != s.handshakes {
		s.invalidate([]string{cache.Everything}, time.Now())
		s.handshakes, s.failed = handshakes, false
	}
	for _, message := range messages {
		if message.ID != s.lastID {
			s.apply(message)
		}
	}
	s.upTo.Store(&began)
	return lost, nil
}

// fetch returns the messages after previousID. ok is false if Redis cannot be reached, or refuses to tell.
func (s *reader) fetch(ctx context.Context, c *connection, commands []redis.Cmder) (_ []redis.XMessage, ok bool, _ error) {
	read := redis.NewXStreamSliceCmd(ctx, "xread", "streams", s.key, s.previousID)
	if err := c.run(ctx, append(commands, read)); err != nil {
		return nil, false, err
	}
	streams, err := read.Result()
	if err != nil || len(streams) == 0 {
		return nil, err == nil || errors.Is(err, redis.Nil), nil
	}
	return streams[0].Messages, true, nil
}

func (s *reader) apply(message redis.XMessage) {
	tags, ok := message.Values[exactTagsField].(string)
	if !ok {
		tags, _ = message.Values[tagsField].(string)
	}
	when, _ := message.Values[atField].(string)
	at, err := time.Parse(time.RFC3339Nano, when)
	if err == nil {
		s.invalidate(strings.Fields(tags), at)
	}
	s.previousID, s.lastID, s.lastAt = cmp.Or(s.lastID, s.previousID), message.ID, at
}
