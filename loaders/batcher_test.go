package loaders

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"billinggraph/internal/ratelimit"
	"billinggraph/internal/telemetry"
	"billinggraph/upstream"
)

// echo is a batcher with no vendor behind it, which gives each key itself and notes its batches.
type echo struct {
	*batcher[int, int]
	mu      sync.Mutex
	batches [][]int
}

func newEcho(t testing.TB, rate ratelimit.Rate) *echo {
	observer := telemetry.New(slog.New(slog.DiscardHandler))
	vendor := upstream.New("Vendor", "", upstream.Config{Concurrency: 10, Rate: rate, Limiter: &ratelimit.Local{}, Telemetry: observer})
	e := &echo{}
	e.batcher = newBatcher(&core{Config: Config{Timeout: time.Minute, Telemetry: observer}, lifetime: t.Context()}, vendor, "echo", "echoes",
		func(_ context.Context, keys []int) (answers[int, int], error) {
			e.mu.Lock()
			defer e.mu.Unlock()
			e.batches = append(e.batches, keys)
			return func(key int) (int, bool) { return key, true }, nil
		})
	return e
}

// ask has one operation ask for n keys at once.
func (e *echo) ask(t testing.TB, from, n int) {
	op := &Operation{share: &share{}, done: t.Context().Done()}
	var keys sync.WaitGroup
	for key := from; key < from+n; key++ {
		keys.Go(func() {
			if got, err := e.fetch(t.Context(), &party{ops: []*Operation{op}}, key); got != key || err != nil {
				t.Errorf("%d gave %d, %v", key, got, err)
			}
		})
	}
	keys.Wait()
}

func TestABatchGoesOnGatheringWhileItWaitsForItsTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e := newEcho(t, ratelimit.Rate{Count: 1, Per: time.Second})
		var callers sync.WaitGroup
		for key := range 21 {
			callers.Go(func() { e.ask(t, key, 1) })
			time.Sleep(40 * time.Millisecond)
		}
		if callers.Wait(); len(e.batches) != 2 || len(e.batches[1]) != 20 {
			t.Errorf("the batches were %v", e.batches)
		}
	})
}

func TestAnOperationWithManyKeysDoesNotKeepOthersWaiting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e := newEcho(t, ratelimit.Rate{Count: 1, Per: time.Second})
		var callers sync.WaitGroup
		callers.Go(func() { e.ask(t, 0, 1000) })
		time.Sleep(500 * time.Millisecond)
		e.ask(t, -1, 1)
		callers.Wait()
		// One batch has left already, and only the first hundred keys may still be ahead.
		if at := slices.IndexFunc(e.batches, func(keys []int) bool { return slices.Contains(keys, -1) }); len(e.batches) != 11 || at > 2 {
			t.Errorf("the late key was in batch %d of %d", at+1, len(e.batches))
		}
	})
}

// BenchmarkIdleLevel measures what batching adds to one level of a query on an idle server.
func BenchmarkIdleLevel(b *testing.B) {
	for _, keys := range []int{1, 20} {
		b.Run(fmt.Sprint(keys, " keys"), func(b *testing.B) {
			e := newEcho(b, ratelimit.Rate{})
			for b.Loop() {
				e.ask(b, 0, keys)
			}
		})
	}
}
