package paging

import (
	"math/rand/v2"
	"slices"
	"testing"

	"billinggraph/graph/model"
)

func TestWindowsMatchAPlainSliceWhileRowsComeAndGo(t *testing.T) {
	forSeeds(t, 360, func(t *testing.T, random *rand.Rand, v *vendor) {
		v.noTotal = !v.keyed && random.IntN(3) == 0
		if random.IntN(3) == 0 {
			v.likeInvoices()
		}
		list := v.list()
		kept := func() []row { return slices.DeleteFunc(v.plain(), func(r row) bool { return !list.passes(r) }) }
		if random.IntN(4) == 0 {
			list.Filter = func(r row) bool { return r.id[0] < '4' }
		}
		original, known := kept(), cursors(t, list)
		if len(known) != len(original) {
			t.Fatalf("a walk gave %d rows of %d", len(known), len(original))
		}
		for range 25 {
			for range []int{0, 0, 1, 3, 120}[random.IntN(5)] {
				v.churn()
			}
			v.reads = 0
			rows, q := kept(), randomQuestion(random, original, v.pageSize)
			from, to, ok := q.window(rows, v.keyed)
			got, err := Window(t.Context(), list, q.args(known))
			if !ok {
				if err == nil || model.Coded(err).Code != model.InvalidCursor {
					t.Fatalf("%+v: a cursor whose row is gone gave %v", q, err)
				}
				continue
			}
			if err != nil {
				t.Fatalf("%+v: %v", q, err)
			}
			if !slices.Equal(got.Nodes, rows[from:to]) || got.HasPrevious != (from > 0) || got.HasNext != (to < len(rows)) {
				t.Fatalf("%+v: got %d rows (previous %v, next %v), want rows %d to %d of %d", q, len(got.Nodes), got.HasPrevious, got.HasNext, from, to, len(rows))
			}
			total, err := got.TotalCount(t.Context())
			if err != nil || total == nil && (!v.noTotal || list.Uncounted) || total != nil && *total != len(rows) {
				t.Fatalf("%+v: total %v, %v; want %d", q, total, err, len(rows))
			}
		}
	})
}

// Each row that is there from start to end must be seen once, whatever happens between two page
// reads, and however old the cached pages are.
func TestAWalkNeitherRepeatsNorSkipsWhileRowsChangeBetweenPageReads(t *testing.T) {
	forSeeds(t, 400, func(t *testing.T, random *rand.Rand, v *vendor) {
		if v.keyed && random.IntN(2) == 0 {
			v.likeInvoices()
		}
		if random.IntN(2) == 0 {
			v.cache = map[pageKey]Snapshot[row]{}
			cursors(t, v.list())
		}
		before := slices.Clone(v.rows)
		backward := random.IntN(2) == 0
		seen := map[row]int{}
		var cursor *string
		for more := true; more; {
			// Between requests anything may happen. Within one, rows either come or go: a swap between
			// two reads of one request cannot be seen in page numbers and totals. With no totals, nor can a removal.
			for range random.IntN(4) {
				v.churn()
			}
			changes, grow := random.IntN(3), random.IntN(2) == 0 || v.noTotal
			v.beforeRead = func() {
				if changes == 0 || len(v.rows) == 0 || random.IntN(2) == 0 {
					return
				}
				if changes--; grow {
					v.insert(random.IntN(len(v.rows)))
				} else {
					v.remove(random.IntN(len(v.rows)))
				}
			}
			args := Args{First: new(1 + random.IntN(MaxSize)), After: cursor}
			if backward {
				args = Args{Last: args.First, Before: cursor}
			}
			window, err := Window(t.Context(), v.list(), args)
			if err != nil {
				if !v.keyed && model.Coded(err).Code == model.InvalidCursor {
					return
				}
				t.Fatal(err)
			}
			for _, r := range window.Nodes {
				seen[r]++
			}
			if cursor, more = window.PageInfo().EndCursor, window.HasNext; backward {
				cursor, more = window.PageInfo().StartCursor, window.HasPrevious
			}
		}
		for _, r := range v.rows {
			if seen[r] > 1 || seen[r] == 0 && slices.Contains(before, r) {
				t.Fatalf("row %v was seen %d times", r, seen[r])
			}
		}
	})
}
