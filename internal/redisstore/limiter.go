package redisstore

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"billinggraph/internal/ratelimit"
)

var reserveScript = redis.NewScript(reserveSource)

// reserveSource is ratelimit.Local's algorithm, in microseconds on Redis's own clock. Each key has four
// arguments. A pause above 0 is only recorded; otherwise a call is reserved. For each key it returns the
// wait, and whether it reserved. Replicas of different releases share its hashes, so their keys and fields
// never change.
const reserveSource = `
local time = redis.call('TIME')
local now = time[1] * 1000000 + time[2]
local results = {}
for i, key in ipairs(KEYS) do
  local interval, burst, maxWait, asked = tonumber(ARGV[4*i-3]), tonumber(ARGV[4*i-2]), tonumber(ARGV[4*i-1]), tonumber(ARGV[4*i])
  local bucket = redis.call('HMGET', key, 'paid', 'paused')
  local pause = math.max(asked, (tonumber(bucket[2]) or 0) - now)
  local backlog = math.max(pause, (tonumber(bucket[1]) or 0) - now)
  local wait = math.max(pause, backlog - (burst - 1) * interval)
  results[2*i-1], results[2*i] = wait, 0
  if asked > 0 then
    redis.call('HSET', key, 'paused', string.format('%d', now + pause))
  end
  if asked > 0 or wait <= maxWait then
    redis.call('HSET', key, 'paid', string.format('%d', now + backlog + interval))
    redis.call('PEXPIRE', key, string.format('%d', (backlog + interval) / 1000 + 2))
    results[2*i] = 1
  end
end
return results
`

// reservation is one key's part in a call of the script.
type reservation struct {
	key  string
	args []any
	// call is the call that it was sent in, and index is its place among that call's keys.
	call  *redis.IntSliceCmd
	index int
}

// scriptCalls returns the calls that make these reservations. One call for all costs Redis about a quarter
// less than a call for each.
func (r *Redis) scriptCalls(ctx context.Context, all []*reservation, command, script string) (calls []redis.Cmder) {
	size := max(1, len(all))
	if r.oneKeyPerScript {
		size = 1
	}
	for group := range slices.Chunk(all, size) {
		args := append(make([]any, 0, 3+5*len(group)), command, script, len(group))
		for _, one := range group {
			args = append(args, one.key)
		}
		for _, one := range group {
			args = append(args, one.args...)
		}
		call := redis.NewIntSliceCmd(ctx, args...)
		for i, one := range group {
			one.call, one.index = call, i
		}
		calls = append(calls, call)
	}
	return calls
}

// scriptNeedsRetry reports whether Redis has not loaded the script, or wants one key in each call.
func scriptNeedsRetry(err error) bool {
	return redis.HasErrorPrefix(err, "NOSCRIPT") || redis.HasErrorPrefix(err, "CROSSSLOT")
}

// retryScripts sends the reservations that need it again, with the script's source.
func (r *Redis) retryScripts(ctx context.Context, all []*reservation) {
	again := slices.DeleteFunc(all, func(one *reservation) bool { return !scriptNeedsRetry(one.call.Err()) })
	if len(again) > 0 {
		r.oneKeyPerScript = r.oneKeyPerScript || redis.HasErrorPrefix(again[0].call.Err(), "CROSSSLOT")
		_ = r.control.run(ctx, r.scriptCalls(ctx, again, "eval", reserveSource)) // each call has its own error
	}
}

// reserve returns the script's two results for one key, or nil if Redis is unavailable or refuses the script.
func (r *Redis) reserve(key string, rule ratelimit.Rule, maxWait, pause time.Duration) []int64 {
	account, _, _ := strings.Cut(key, ":")
	interval := (rule.Interval + time.Microsecond - 1).Microseconds()
	one := &reservation{key: keyOf(account+":budget", key), args: []any{interval, rule.Burst, maxWait.Microseconds(), pause.Microseconds()}}
	err := r.join(r.control, func(p *pipeline) { p.reservations = append(p.reservations, one) })
	if err != nil || one.call.Err() != nil || len(one.call.Val()) < 2*one.index+2 {
		return nil
	}
	return one.call.Val()[2*one.index:]
}

// Reserve implements ratelimit.Limiter. A key starts with its account, up to a colon.
func (r *Redis) Reserve(ctx context.Context, key string, rule ratelimit.Rule, maxWait time.Duration) (time.Duration, bool) {
	if result := r.reserve(key, rule, maxWait, 0); result != nil {
		return time.Duration(result[0]) * time.Microsecond, result[1] == 1
	}
	return r.local.Reserve(ctx, key, rule, maxWait)
}

// Pause implements ratelimit.Limiter.
func (r *Redis) Pause(ctx context.Context, key string, d time.Duration) {
	r.local.Pause(ctx, key, d)
	r.reserve(key, ratelimit.Rule{}, 0, d)
}
