package cluster

import (
	"context"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"billinggraph/internal/ratelimit"
)

// book is ratelimit.Local's algorithm, in microseconds on Redis's own clock. A pause above 0 is only
// recorded; otherwise a call is booked. It returns the wait, and whether it booked.
var book = redis.NewScript(`
local interval, burst, patience, asked = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3]), tonumber(ARGV[4])
local time = redis.call('TIME')
local now = time[1] * 1000000 + time[2]
local account = redis.call('HMGET', KEYS[1], 'paid', 'paused')
local pause = math.max(asked, (tonumber(account[2]) or 0) - now)
local debt = math.max(pause, (tonumber(account[1]) or 0) - now)
local wait = math.max(pause, debt - (burst - 1) * interval)
if asked == 0 and wait > patience then
  return {wait, 0}
end
redis.call('HSET', KEYS[1], 'paid', string.format('%d', now + debt + interval), 'paused', string.format('%d', now + pause))
redis.call('PEXPIRE', KEYS[1], math.ceil((debt + interval) / 1000) + 1)
return {wait, 1}
`)

func (r *Redis) book(ctx context.Context, key string, rule ratelimit.Rule, patience, pause time.Duration) (result []int64, ok bool) {
	account, _, _ := strings.Cut(key, ":")
	interval := (rule.Interval + time.Microsecond - 1).Microseconds()
	ok = r.do(ctx, func(ctx context.Context) (err error) {
		result, err = book.Run(ctx, r.client, []string{keyOf(account+":budget", key)},
			interval, rule.Burst, patience.Microseconds(), pause.Microseconds()).Int64Slice()
		return err
	})
	return result, ok
}

// Reserve implements ratelimit.Limiter. A key starts with its account, up to a colon.
func (r *Redis) Reserve(ctx context.Context, key string, rule ratelimit.Rule, patience time.Duration) (time.Duration, bool) {
	if result, ok := r.book(ctx, key, rule, patience, 0); ok {
		return time.Duration(result[0]) * time.Microsecond, result[1] == 1
	}
	return r.local.Reserve(ctx, key, rule, patience)
}

// Pause implements ratelimit.Limiter.
func (r *Redis) Pause(ctx context.Context, key string, d time.Duration) {
	r.local.Pause(ctx, key, d)
	r.book(ctx, key, ratelimit.Rule{}, 0, d)
}
