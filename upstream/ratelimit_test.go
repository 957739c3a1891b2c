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
	synctest.Test(t, func(t *testing.T) {
		l := newRateLimit("", ratelimit.Rate{})
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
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
