package upstream

import (
	"context"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"billinggraph/internal/ratelimit"
)

func TestAnUrgentCallTakesTheFirstReservationAndMovesTheOthersBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l, start := newRateLimit("", ratelimit.Rate{}), time.Now()
		var calls sync.WaitGroup
		for i, want := range []time.Duration{2 * time.Second, 3 * time.Second, time.Second} {
			calls.Go(func() {
				if err := l.await(t.Context(), time.Duration(i+1)*time.Second, i == 2); err != nil || time.Since(start) != want {
					t.Errorf("call %d left after %v, with %v; want %v", i, time.Since(start), err, want)
				}
			})
			synctest.Wait()
		}
		calls.Wait()
	})
}

func TestTheReservationOfACallThatGaveUpIsNotSavedForLater(t *testing.T) {
	// An urgent call takes the reservation after a second, and the call gives up before or after that.
	for _, timeout := range []time.Duration{time.Millisecond, 1500 * time.Millisecond} {
		synctest.Test(t, func(t *testing.T) {
			l := newRateLimit("", ratelimit.Rate{})
			ctx, cancel := context.WithTimeout(t.Context(), timeout)
			defer cancel()
			go func() { _ = l.await(t.Context(), 2*time.Second, true) }()
			if l.await(ctx, time.Second, false) == nil {
				t.Fatal("the call did not give up")
			}
			time.Sleep(time.Minute)
			start := time.Now()
			if err := l.await(t.Context(), time.Second, false); err != nil || time.Since(start) != time.Second {
				t.Errorf("the next call left after %v, with %v", time.Since(start), err)
			}
		})
	}
}

func TestACallThatGaveUpLeavesNoGoroutine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // which fails if a goroutine is still blocked at its end
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if newRateLimit("", ratelimit.Rate{}).await(ctx, time.Second, false) == nil {
			t.Error("the call did not give up")
		}
	})
}
