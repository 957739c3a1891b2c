package fetch

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"billinggraph/internal/cache"
	"billinggraph/internal/ratelimit"
	"billinggraph/internal/telemetry"
	"billinggraph/upstream"
)

type number int

func (n number) Name() string { return strconv.Itoa(int(n)) }

// echo is a source with no vendor behind it. It gives each key itself, and records its batches.
type echo struct {
	*Source[number, number]
	t       *testing.T
	mu      sync.Mutex
	batches [][]number
}

// withEcho runs a test on a fake clock, with a vendor that allows one call a second.
func withEcho(t *testing.T, test func(t *testing.T, e *echo)) {
	synctest.Test(t, func(t *testing.T) {
		observer := telemetry.New(slog.New(slog.DiscardHandler))
		store := cache.New(0, 1, nil, observer.Metrics)
		defer store.Close()
		e := &echo{t: t}
		many := func(_ context.Context, _ upstream.Options, keys []number) (map[number]number, error) {
			e.mu.Lock()
			defer e.mu.Unlock()
			e.batches = append(e.batches, keys)
			values := map[number]number{}
			for _, key := range keys {
				values[key] = key
			}
			return values, nil
		}
		e.Source = NewSource(New(t.Context(), store, time.Minute, observer), Config[number, number]{
			Vendor: upstream.New("Vendor", "", upstream.Config{
				Concurrency: 10, RateLimit: ratelimit.Rate{Count: 1, Per: time.Second}, Limiter: &ratelimit.Local{}, Telemetry: observer,
			}),
			ReadMany: many,
			ReadOne: func(ctx context.Context, options upstream.Options, key number) (number, error) {
				values, err := many(ctx, options, []number{key})
				return values[key], err
			},
		})
		test(t, e)
	})
}

// ask has one operation ask for n keys at once.
func (e *echo) ask(from, n int) {
	_, op := e.fetcher.Begin(e.t.Context(), Policy{})
	defer op.End()
	keys := make([]number, n)
	for i := range keys {
		keys[i] = number(from + i)
	}
	for i, result := range e.Fetch(op, keys, time.Time{}) {
		if result.Value != keys[i] || result.Err != nil {
			e.t.Errorf("%d gave %d, %v", keys[i], result.Value, result.Err)
		}
	}
}

func TestABatchGrowsWhileItWaitsForItsPermit(t *testing.T) {
	withEcho(t, func(t *testing.T, e *echo) {
		var callers sync.WaitGroup
		for key := range 21 {
			callers.Go(func() { e.ask(key, 1) })
			time.Sleep(40 * time.Millisecond)
		}
		callers.Wait()
		if len(e.batches) != 2 || len(e.batches[1]) != 20 {
			t.Errorf("the batches were %v", e.batches)
		}
	})
}

func TestAnOperationWithManyKeysDoesNotKeepOthersWaiting(t *testing.T) {
	withEcho(t, func(t *testing.T, e *echo) {
		var callers sync.WaitGroup
		callers.Go(func() { e.ask(0, 1000) })
		time.Sleep(500 * time.Millisecond)
		e.ask(-1, 1)
		callers.Wait()
		// One batch has left already, and only the first hundred keys may still be ahead.
		at := slices.IndexFunc(e.batches, func(keys []number) bool { return slices.Contains(keys, -1) })
		if len(e.batches) != 11 || at > 2 {
			t.Errorf("the late key was in batch %d of %d", at+1, len(e.batches))
		}
	})
}

func TestAQueuedKeyThatNobodyWaitsForIsNotSent(t *testing.T) {
	withEcho(t, func(t *testing.T, e *echo) {
		e.ask(0, 1)
		_, op := e.fetcher.Begin(t.Context(), Policy{})
		time.AfterFunc(100*time.Millisecond, op.End)
		result := e.Fetch(op, []number{1}, time.Time{})[0]
		time.Sleep(time.Minute)
		if result.Err == nil || len(e.batches) != 1 {
			t.Errorf("got %+v, from the batches %v", result, e.batches)
		}
	})
}

func TestUnusedCallsAreReportedOnlyOnceTheyStopTheOperation(t *testing.T) {
	withEcho(t, func(t *testing.T, e *echo) {
		tooMany := errors.New("too many")
		ctx, op := e.fetcher.Begin(t.Context(), Policy{MaxCalls: 2, TooMany: tooMany})
		defer op.End()
		var reported []int
		for range 3 {
			op.admit()
			reported = append(reported, op.Calls())
		}
		if !slices.Equal(reported, []int{0, 0, 2}) || !errors.Is(context.Cause(ctx), tooMany) {
			t.Errorf("reported %v calls, and ended with %v", reported, context.Cause(ctx))
		}
	})
}

func TestAReadInFlightIsNotSharedOnceItIsOlderThanAResponseMayBe(t *testing.T) {
	withEcho(t, func(t *testing.T, e *echo) {
		read := e.ReadOne
		e.ReadMany, e.ReadOne = nil, func(ctx context.Context, options upstream.Options, key number) (number, error) {
			time.Sleep(10 * time.Second)
			return read(ctx, options, key)
		}
		var callers sync.WaitGroup
		for range 3 { // the second joins the first, and the third is too late to
			callers.Go(func() { e.ask(0, 1) })
			time.Sleep(600 * time.Millisecond)
		}
		if callers.Wait(); len(e.batches) != 2 {
			t.Errorf("the reads were %v", e.batches)
		}
	})
}

func TestJoiningAQueuedReadDoesNotMeanWaitingBehindItsStartersKeys(t *testing.T) {
	withEcho(t, func(t *testing.T, e *echo) {
		var callers sync.WaitGroup
		callers.Go(func() { e.ask(0, 1000) })
		time.Sleep(500 * time.Millisecond)
		e.ask(999, 1)
		callers.Wait()
		if at := slices.IndexFunc(e.batches, func(keys []number) bool { return slices.Contains(keys, 999) }); at > 2 {
			t.Errorf("the joined key was in batch %d of %d", at+1, len(e.batches))
		}
	})
}
