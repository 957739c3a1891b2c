package redisstore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"github.com/redis/go-redis/v9"
)

// The ways in which a Redis that responds can be unfit.
var (
	ErrSeveralShards = errors.New("it is a cluster of several shards")
	ErrNotPrimary    = errors.New("it is a replica, not a primary")
	ErrRefuses       = errors.New("it refuses")
)

// Check sends each command that replicas use, those inside the scripts too, on keys that nobody else reads.
// Its error wraps one of the errors above, unless Redis cannot be reached at all.
func Check(ctx context.Context, options redis.Options) error {
	const value, stream, limit = prefix + "check:value", prefix + "check:stream", prefix + "check:budget"
	const script = "return 1"
	var commands []redis.Cmder
	for _, args := range [][]any{
		{"set", value, "", "px", 60_000}, {"get", value},
		{"xadd", stream, "minid", 0, "*", tagsField, ""}, {"xread", "count", 1, "streams", stream, 0}, {"pexpire", stream, 60_000},
		{"eval", script, 1, limit}, {"evalsha", redis.NewScript(script).Hash(), 1, limit},
		{"time"}, {"hmget", limit, "paid"}, {"hset", limit, "paid", 0}, {"pexpire", limit, 60_000},
	} {
		commands = append(commands, redis.NewCmd(ctx, args...))
	}
	for i := range 64 { // these keys are spread over a cluster's slots, so some would be on another shard
		commands = append(commands, redis.NewCmd(ctx, "get", fmt.Sprint(value, i)))
	}
	c := newConnection(options, slog.New(slog.DiscardHandler))
	defer c.disconnect()
	err := c.run(ctx, commands)
	if _, moved := redis.IsMovedError(err); moved {
		return fmt.Errorf("%w (%w)", ErrSeveralShards, err)
	} else if redis.IsReadOnlyError(err) || redis.IsMasterDownError(err) {
		return fmt.Errorf("%w (%w)", ErrNotPrimary, err)
	} else if redis.IsClusterDownError(err) {
		return fmt.Errorf("%w commands (%w)", ErrRefuses, err)
	}
	var refused []string
	var first error
	for _, command := range commands {
		if name := strings.ToUpper(command.Name()); c.refused[command.Name()] && !slices.Contains(refused, name) {
			refused, first = append(refused, name), cmp.Or(first, command.Err())
		}
	}
	if len(refused) > 0 {
		return fmt.Errorf("%w %s (%w)", ErrRefuses, strings.Join(refused, ", "), first)
	}
	return err
}
