package cluster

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

// reservations is the keys and arguments of one pipeline's call of the script, and then its results. One
// call for all costs Redis about a quarter less than a call for each.
type reservations struct {
	keys, args []any
	results    []int64
}

// command returns the call of the script, or nil if there is nothing to reserve.
func (all *reservations) command(ctx context.Context, name, script string) *redis.IntSliceCmd {
	if len(all.keys) == 0 {
		return nil
	}
	return redis.NewIntSliceCmd(ctx, slices.Concat([]any{name, script, len(all.keys)}, all.keys, all.args)...)
}

// reserve returns the script's two results for one key, or nil if Redis is unavailable or refuses the script.
func (r *Redis) reserve(key string, rule ratelimit.Rule, maxWait, pause time.Duration) []int64 {
	account, _, _ := strings.Cut(key, ":")
	key = keyOf(account+":budget", key)
	interval := (rule.Interval + time.Microsecond - 1).Microseconds()
	var all *reservations
	var index int
	add := func(p *pipeline) {
		all, index = &p.reservations, len(p.reservations.keys)
		all.keys = append(all.keys, key)
		all.args = append(all.args, interval, rule.Burst, maxWait.Microseconds(), pause.Microseconds())
	}
	if !r.up.Load() || r.control.join(add) != nil || len(all.results) != 2*len(all.keys) {
		return nil
	}
	return all.results[2*index : 2*index+2]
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
