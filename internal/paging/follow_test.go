package paging

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"billinggraph/graph/model"
)

func invoiceVendor(seed uint64, rows int) *vendor {
	return newVendor(rand.New(rand.NewPCG(seed, 1)), rows, true, true).likeInvoices()
}

func TestAVendorCursorThatHasGoneStaleInTheCacheLosesNoRow(t *testing.T) {
	for name, answer := range map[string]func(v *vendor) (Snapshot[row], error){
		"an error":       func(*vendor) (Snapshot[row], error) { return Snapshot[row]{}, errors.New("refused") },
		"no rows":        func(*vendor) (Snapshot[row], error) { return Snapshot[row]{}, nil },
		"the first page": func(v *vendor) (Snapshot[row], error) { return v.read(t.Context(), 1, time.Now()) },
	} {
		for _, cachedPages := range []int{1, 2, 3} {
			v := invoiceVendor(1, 500)
			v.cache = map[int]Snapshot[row]{}
			list, rows := v.list(), v.plain()
			after := cursors(t, list)[rows[260].id]
			list.Follow = func(ctx context.Context, vendorCursor string, after time.Time) (Snapshot[row], error) {
				stale := len(vendorCursor) > 1 // a cached page gives its cursor a leading zero
				page, err := v.follow(ctx, vendorCursor, after)
				switch {
				case page.Cached && page.Next != "":
					page.Next = "0" + page.Next
				case stale:
					return answer(v)
				}
				return page, err
			}
			for number := cachedPages + 1; number <= 6; number++ {
				delete(v.cache, number)
			}
			got, err := Window(t.Context(), list, Args{First: new(100), After: &after})
			if err != nil || !slices.Equal(got.Nodes, rows[261:361]) || !got.HasNext {
				t.Errorf("%s, with %d pages cached: got %v, %v", name, cachedPages, got, err)
			}
		}
	}
}

func TestTiesThatChangeTheirOrderLoseNoRowInSilence(t *testing.T) {
	served := 0
	for seed := range uint64(200) {
		v := invoiceVendor(seed, 250)
		v.beforeRead = func() {
			v.random.Shuffle(len(v.rows), func(i, j int) { v.rows[i], v.rows[j] = v.rows[j], v.rows[i] })
			slices.SortStableFunc(v.rows, func(a, b row) int { return int(b.key - a.key) })
		}
		switch rows, err := All(t.Context(), v.list()); {
		case err == nil && slices.Equal(rows, v.plain()):
			served++
		case err == nil || model.Coded(err).Code != model.UpstreamInvalid:
			t.Fatalf("seed %d: got %d rows, %v", seed, len(rows), err)
		}
	}
	if served < 150 {
		t.Errorf("only %d of 200 lists were served", served)
	}
}

func TestAVendorThatIgnoresItsCursorIsAnError(t *testing.T) {
	v := invoiceVendor(1, 300)
	list := v.list()
	list.Follow = func(ctx context.Context, _ string, after time.Time) (Snapshot[row], error) {
		return v.follow(ctx, "", after)
	}
	for _, args := range []Args{{Last: new(5)}, {First: new(100)}} {
		if _, err := Window(t.Context(), list, args); err == nil || model.Coded(err).Code != model.UpstreamInvalid {
			t.Errorf("got %v", err)
		}
	}
}

// Each use of a row's id counts as a step, so this needs no clock.
func TestTheWorkOfReadingToTheEndGrowsInStepWithTheList(t *testing.T) {
	for _, keyed := range []bool{true, false} {
		steps := func(rows int) (n int) {
			list := newVendor(rand.New(rand.NewPCG(1, 1)), rows, keyed, true).likeInvoices().list()
			list.Order.ID = func(r row) string { n++; return r.id }
			got, err := Window(t.Context(), list, Args{Last: new(5)})
			if err != nil {
				t.Fatal(err)
			}
			if all, err := All(t.Context(), list); err != nil || len(all) != rows || !slices.Equal(got.Nodes, all[rows-5:]) {
				t.Fatalf("got %d rows, %v", len(all), err)
			}
			return n
		}
		if short, long := steps(250), steps(2500); long > 20*short {
			t.Errorf("keyed %v: 250 rows took %d steps, and 2,500 took %d", keyed, short, long)
		}
	}
}
