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

func TestAVendorCursorFromTheCacheIsNeverFollowed(t *testing.T) {
	v := invoiceVendor(1, 500)
	v.cache = map[pageKey]Snapshot[row]{}
	list, rows := v.list(), v.plain()
	after := cursors(t, list)[rows[99].id]
	list.Scan = func(ctx context.Context, at Position, after time.Time) (Snapshot[row], error) {
		if at.VendorCursor == "stale" {
			return Snapshot[row]{}, errors.New("a stale cursor was followed")
		}
		page, err := v.scan(ctx, at, after)
		if page.Cached && page.Next != "" {
			page.Next = "stale"
		}
		return page, err
	}
	got, err := Window(t.Context(), list, Args{First: new(100), After: &after})
	if err != nil || !slices.Equal(got.Nodes, rows[100:200]) || !got.HasNext {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestAPageOfTiesDoesNotProveThatTheVendorSortsBackward(t *testing.T) {
	v := invoiceVendor(1, 300)
	for i := range 150 {
		v.rows[i].key = v.rows[0].key
	}
	list := v.list()
	list.MaxKey = v.rows[200].key
	list.Filter = func(r row) bool { return r.key <= list.MaxKey }
	list.Scan = func(ctx context.Context, at Position, after time.Time) (Snapshot[row], error) {
		at.Backward = false
		return v.scan(ctx, at, after)
	}
	if got, err := Window(t.Context(), list, Args{Last: new(5)}); err != nil || !slices.Equal(got.Nodes, v.plain()[295:]) {
		t.Errorf("got %v, %v", got, err)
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
	list.Scan = func(ctx context.Context, at Position, after time.Time) (Snapshot[row], error) {
		at.VendorCursor = ""
		return v.scan(ctx, at, after)
	}
	for _, args := range []Args{{Last: new(100)}, {First: new(100)}} {
		if _, err := Window(t.Context(), list, args); err == nil || model.Coded(err).Code != model.UpstreamInvalid {
			t.Errorf("got %v", err)
		}
	}
}
