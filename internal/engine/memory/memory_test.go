package memory

import (
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
	"time"
)

// run reserves memory as an operation of this size does.
func run(t *testing.T, b *Budget, caller string, bytes int) (*Reservation, error) {
	reservation, err := b.Reserve(t.Context(), caller, 1<<10)
	if err != nil {
		return nil, err
	}
	_ = reservation.Add(t.Context(), min(bytes, 400<<10)) // the query is parsed; a refusal shows below too
	if err = reservation.AddPart(t.Context(), bytes, bytes); err != nil {
		reservation.Release()
	}
	return reservation, err
}

func runAtOnce(t *testing.T, b *Budget, caller string, bytes int) *Reservation {
	t.Helper()
	start := time.Now()
	reservation, err := run(t, b, caller, bytes)
	if err != nil || time.Since(start) > 0 {
		t.Fatalf("%d bytes for %s took %s, and gave %v", bytes, caller, time.Since(start), err)
	}
	return reservation
}

func TestSmallOperationsDoNotWaitBehindLargeOnes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := NewBudget()
		runAtOnce(t, b, "first", 1<<40) // any operation runs when it is alone
		refusals := make(chan error)
		for i := range 200 {
			go func() { _, err := run(t, b, fmt.Sprint(i%20), 100<<20); refusals <- err }()
			synctest.Wait()
		}
		runAtOnce(t, b, "0", 100<<10)
		runAtOnce(t, b, "other", 3<<20)
		for range 200 {
			if err := <-refusals; !errors.Is(err, ErrFull) {
				t.Errorf("an operation that did not fit got %v", err)
			}
		}
	})
}

func TestACallerWhoWaitsForTheirShareHoldsUpNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := NewBudget()
		first, second := runAtOnce(t, b, "greedy", 100<<20), make(chan *Reservation)
		go func() { reservation, _ := run(t, b, "greedy", 100<<20); second <- reservation }()
		synctest.Wait()
		runAtOnce(t, b, "other", 100<<20).Release()
		select {
		case <-second:
			t.Fatal("one caller got more than their share")
		default:
		}
		first.Shrink(10 << 20) // all that is left is a response that is being written
		reservation := <-second
		if reservation.Err() != nil {
			t.Fatal(reservation.Err())
		}
		reservation.Release()
		first.Release()
		for _, p := range []*pool{&b.small, &b.medium, &b.large, &b.waiting} {
			if p.used != 0 || len(p.byCaller) != 0 {
				t.Errorf("%d bytes were not given back: %v", p.used, p.byCaller)
			}
		}
	})
}

func TestAnOperationThatOutgrowsTheSmallPoolsWaitsOnceForAllThatItNeeds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := NewBudget()
		reservation := runAtOnce(t, b, "acme", 1<<10)
		for range 50 {
			if err := reservation.AddPart(t.Context(), 1<<20, 50<<20); err != nil {
				t.Fatal(err)
			}
		}
		if b.medium.used != maxMediumReservation || b.large.used != 50<<20 {
			t.Errorf("it holds %d and %d bytes", b.medium.used, b.large.used)
		}
	})
}

func TestAnOperationThatOutgrowsItsEstimateKeepsWhatItHolds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := NewBudget()
		growing, other := runAtOnce(t, b, "acme", 100<<20), runAtOnce(t, b, "other", 100<<20)
		if err := growing.AddPart(t.Context(), 10<<20, 150<<20); !errors.Is(err, ErrFull) || b.large.used < 200<<20 {
			t.Errorf("it got %v, and %d bytes are held", err, b.large.used)
		}
		growing.Release()
		if err := other.AddPart(t.Context(), 10<<20, 150<<20); err != nil {
			t.Errorf("alone, it got %v", err)
		}
	})
}
