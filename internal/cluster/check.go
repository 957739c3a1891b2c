package cluster

import (
	"context"
	"fmt"
	"time"

	"github.com/redis/go-redis/v9"
)

// Ping returns an error unless Redis responds.
func (r *Redis) Ping(ctx context.Context) error { return r.values.client.Ping(ctx).Err() }

// TryCommands runs each kind of command that replicas send, on keys that nobody else reads.
func (r *Redis) TryCommands(ctx context.Context) error {
	const value, stream, limit = prefix + "check:value", prefix + "check:stream", prefix + "check:budget"
	commands, err := r.values.client.Pipelined(ctx, func(pipe redis.Pipeliner) error {
		reserveScript.Eval(ctx, pipe, []string{limit}, 0, 1, 0, 0)
		reserveScript.EvalSha(ctx, pipe, []string{limit}, 0, 1, 0, 0)
		pipe.Set(ctx, value, "", time.Minute)
		pipe.Get(ctx, value)
		pipe.XAdd(ctx, &redis.XAddArgs{Stream: stream, MinID: "0", Values: []string{"tags", ""}})
		pipe.XRead(ctx, &redis.XReadArgs{Streams: []string{stream, "0"}, Block: -1})
		pipe.PExpire(ctx, stream, time.Minute)
		return nil
	})
	for _, command := range commands {
		if command.Err() != nil {
			return fmt.Errorf("%s: %w", command.Name(), command.Err())
		}
	}
	return err
}
