package redisstore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"

	"billinggraph/internal/cache"
	"billinggraph/internal/telemetry"
)

const (
	// minRetention is how long every release keeps a message in the stream, whatever its settings.
	minRetention = time.Minute
	// maxBacklog is the most messages that a replica reads at once. One that is further behind skips them.
	maxBacklog = 1000
)

// Sync implements cache.Remote.
func (r *Redis) Sync(_ context.Context, before time.Time) {
	if readAt := r.stream.readAt.Load(); readAt == nil || !readAt.After(before) {
		_ = r.send(r.control) // every pipeline ends with a read of the stream
	}
}

// InSync implements cache.Remote.
func (r *Redis) InSync() bool { return r.stream.inSync.Load() }

// stream is the Redis stream through which replicas send each other invalidations.
//
// A replica is in sync while it can both write and read the stream, and has missed no message. After any
// failure it gets back in sync in the same way: it writes a message, clears its own cache, and reads on from
// that message.
type stream struct {
	key        string
	retention  time.Duration
	invalidate func(tags []string, at time.Time)
	telemetry  *telemetry.Telemetry
	roster     *roster

	inSync atomic.Bool
	// readAt is when the last successful read began. All that was published before then has been applied.
	readAt, heartbeatAt atomic.Pointer[time.Time]
	unsent              unsent

	// Only the goroutine that calls exchange uses the rest.
	failure    error // why the replica is out of sync
	lastID     string
	handshakes int64 // the connection's count at the last read
	// redisTime is Redis's clock at our last message, in Unix milliseconds. Ids follow that clock, so
	// trimming by ours could drop new messages.
	redisTime int64
}

// exchange sends the commands, publishes the invalidations and reads new ones, all in one round trip.
// notPublished is set if any invalidation was not added, and unreachable if Redis did not respond.
func (s *stream) exchange(
	ctx context.Context, c *connection, commands []redis.Cmder, invalidations []cache.Invalidation,
) (notPublished, unreachable error) {
	began := time.Now()
	write := s.newWrite(ctx, invalidations, s.needsHeartbeat(busyHeartbeat))
	// The read brings the last message again, which shows that Redis has lost nothing since.
	read := redis.NewXStreamSliceCmd(ctx, "xread", "count", maxBacklog, "streams", s.key, idBefore(s.lastID))
	unreachable = c.run(ctx, append(append(commands, write.commands...), read))
	ownID, notPublished := s.finishWrite(write, unreachable)
	notRead := cmp.Or(unreachable, read.Err())
	if errors.Is(notRead, redis.Nil) {
		notRead = nil
	}
	var missed error
	if notRead == nil {
		missed = s.apply(c, read.Val())
	}
	if failure := cmp.Or(notRead, notPublished, missed); failure != nil && s.inSync.Swap(false) {
		s.failure = failure
		s.telemetry.RedisUp.Set(0)
	}
	s.roster.recount(s.inSync.Load())
	switch {
	case notRead != nil, notPublished != nil:
		return notPublished, unreachable
	case !s.inSync.Load() && ownID != "":
		s.rejoin(ctx, ownID)
	case missed != nil: // clear now, since this pipeline's requests are served before the next heartbeat rejoins
		s.invalidate([]string{cache.Everything}, time.Now())
	}
	s.readAt.Store(&began)
	return nil, nil
}

// apply applies the messages of a read. Its error tells why others may have been missed.
func (s *stream) apply(c *connection, read []redis.XStream) (missed error) {
	var messages []redis.XMessage
	if len(read) > 0 {
		messages = read[0].Messages
	}
	switch handshakes := c.handshakes.Load(); {
	case handshakes != s.handshakes: // it may lead to a Redis that has restarted from an older copy
		s.handshakes, missed = handshakes, fmt.Errorf("the connection was replaced: %w", c.whyReplaced())
	case s.lastID != "" && (len(messages) == 0 || messages[0].ID != s.lastID):
		missed = errors.New("the last message that was read is gone from Redis")
	case len(messages) == maxBacklog:
		missed = errors.New("too many messages were waiting")
	}
	for _, message := range messages {
		if message.ID != s.lastID {
			tags, at := readMessage(message)
			if len(tags) > 0 {
				s.invalidate(tags, at)
			}
			s.roster.hear(message, at)
			s.lastID = message.ID
		}
	}
	return missed
}

// rejoin clears this replica's cache, which makes the messages before id needless.
func (s *stream) rejoin(ctx context.Context, id string) {
	s.invalidate([]string{cache.Everything}, time.Now())
	s.lastID = id
	s.inSync.Store(true)
	s.telemetry.RedisUp.Set(1)
	s.telemetry.Log.WarnContext(ctx, "this replica may have missed invalidations, so it cleared its cache", slog.Any("why", s.failure))
}

// parseID returns the two parts of a stream's id: a time in Unix milliseconds, and a sequence number.
func parseID(id string) (millis int64, sequence uint64) {
	first, second, _ := strings.Cut(id, "-")
	millis, _ = strconv.ParseInt(first, 10, 64)
	sequence, _ = strconv.ParseUint(second, 10, 64)
	return millis, sequence
}

// idBefore returns the id after which XREAD must start in order to include this one.
func idBefore(id string) string {
	switch millis, sequence := parseID(id); {
	case id == "":
		return "0"
	case sequence == 0:
		return fmt.Sprint(millis-1, "-", uint64(math.MaxUint64))
	default:
		return fmt.Sprint(millis, "-", sequence-1)
	}
}
