package cluster

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"syscall"

	"github.com/redis/go-redis/v9"
)

var errUnavailable = errors.New("the connection to Redis is down")

// do runs a command unless Redis is unavailable, and logs what its result changes. An error reply, such
// as NOPERM or OOM, concerns that command alone, so the others go on using Redis.
func (r *Redis) do(ctx context.Context, name string, command func(context.Context) error) error {
	if !r.up.Load() {
		return errUnavailable
	}
	ctx = context.WithoutCancel(ctx) // a caller who hangs up says nothing about Redis
	err := command(ctx)
	// go-redis cannot tell that an idle TLS connection was closed until it uses it, and all in the pool may
	// be. Each failure discards one. Its own retries would also repeat a command that timed out.
	for tries := 0; wasClosed(err) && tries < r.client.Options().PoolSize; tries++ {
		err = command(ctx)
	}
	_, isReply := errors.AsType[redis.Error](err)
	switch {
	case err == nil || errors.Is(err, redis.Nil):
		if _, wasRefused := r.refused.LoadAndDelete(name); wasRefused {
			r.telemetry.Log.Info("Redis accepts a command again", slog.String("command", name))
		}
	case isReply:
		if _, wasRefused := r.refused.Swap(name, true); !wasRefused {
			r.telemetry.Log.Warn("Redis refuses a command", slog.String("command", name), slog.Any("error", err))
		}
	default:
		r.markDown(err)
	}
	return err
}

func wasClosed(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) ||
		errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE)
}

func (r *Redis) markDown(err error) {
	if r.up.Swap(false) {
		r.reportDown(err)
	}
}

func (r *Redis) reportDown(err error) {
	r.telemetry.RedisUp.Set(0)
	r.telemetry.Log.Warn("Redis is unavailable; serving on local state", slog.Any("error", err))
}

func (r *Redis) reportUp() {
	r.telemetry.RedisUp.Set(1)
	r.telemetry.Log.Info("Redis is connected")
}
