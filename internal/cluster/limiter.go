package cluster

import (
	"context"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"billinggraph/internal/ratelimit"
)

var reserveScript = redis.NewScript(reserveSource)

// reserveSource is ratelimit.Local's algorithm, in microseconds on Redis's own clock. A pause above 0 is
// only recorded; otherwise a call is reserved. It returns the wait, and whether it reserved. Replicas of
// different releases share its hashes, so their keys and fields never change.
const reserveSource = `
local interval, burst, maxWait, asked = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3]), tonumber(ARGV[4])
local time = redis.call('TIME')
local now = time[1] * 1000000 + time[2]
local bucket = redis.call('HMGET', KEYS[1], 'paid', 'paused')
local pause = math.max(asked, (tonumber(bucket[2]) or 0) - now)
local backlog = math.max(pause, (tonumber(bucket[1]) or 0) - now)
local wait = math.max(pause, backlog - (burst - 1) * interval)
if asked == 0 and wait > maxWait then
  return {wait, 0}
end
redis.call('HSET', KEYS[1], 'paid', string.format('%d', now + backlog + interval), 'paused', string.format('%d', now + pause))
redis.call('PEXPIRE', KEYS[1], math.ceil((backlog + interval) / 1000) + 1)
return {wait, 1}
`

func (r *Redis) runScript(
	ctx context.Context, key string, rule ratelimit.Rule, maxWait, pause time.Duration,
) (result []int64, ok bool) {
	account, _, _ := strings.Cut(key, ":")
	interval := (rule.Interval + time.Microsecond - 1).Microseconds()
	run := func(command, script string) error {
		call := redis.NewIntSliceCmd(ctx, command, script, 1, keyOf(account+":budget", key),
			interval, rule.Burst, maxWait.Microseconds(), pause.Microseconds())
		err := r.send(r.control, call)
		result = call.Val()
		return err
	}
	err := run("evalsha", reserveScript.Hash())
	if redis.HasErrorPrefix(err, "NOSCRIPT") {
		err = run("eval", reserveSource)
	}
	return result, err == nil
}

// Reserve implements ratelimit.Limiter. A key starts with its account, up to a colon.
func (r *Redis) Reserve(ctx context.Context, key string, rule ratelimit.Rule, maxWait time.Duration) (time.Duration, bool) {
	if result, ok := r.runScript(ctx, key, rule, maxWait, 0); ok {
		return time.Duration(result[0]) * time.Microsecond, result[1] == 1
	}
	return r.local.Reserve(ctx, key, rule, maxWait)
}

// Pause implements ratelimit.Limiter.
func (r *Redis) Pause(ctx context.Context, key string, d time.Duration) {
	r.local.Pause(ctx, key, d)
	r.runScript(ctx, key, ratelimit.Rule{}, 0, d)
}
