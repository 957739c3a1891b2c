package paging

import (
	"math/rand/v2"
	"slices"
	"testing"

	"billinggraph/graph/model"
)

func TestAWindowCostsTwoReadsOrThreeWhereSomethingMustBeFoundFirst(t *testing.T) {
	forSeeds(t, 120, func(t *testing.T, random *rand.Rand, v *vendor) {
		if v.keyed {
			v = newVendor(random, len(v.rows), true, false)
		}
		known := cursors(t, v.list())
		for range 40 {
			q := randomQuestion(random, v.rows, v.pageSize)
			v.reads = 0
			if _, err := Window(t.Context(), v.list(), q.args(known)); err != nil {
				t.Fatal(err)
			}
			limit := 2
			if q.backward || q.after != nil || q.before != nil {
				limit = 3
			}
			if v.reads > limit {
				t.Fatalf("%+v of %d rows took %d reads", q, len(v.rows), v.reads)
			}
		}
	})
}

func TestAnOldCursorIsFoundByTheChangeInTheTotal(t *testing.T) {
	v := newVendor(rand.New(rand.NewPCG(1, 1)), 150, true, false)
	want, after := v.rows[51:61], cursors(t, v.list())[v.rows[50].id]
	for i := range 5000 {
		v.rows = append([]row{v.newRow(1<<41 + int64(i))}, v.rows...)
	}
	v.reads = 0
	got, err := Window(t.Context(), v.list(), Args{First: new(10), After: &after})
	if err != nil || !slices.Equal(got.Nodes, want) || v.reads != 2 {
		t.Fatalf("got %v, %v in %d reads; want the next ten in 2", got, err, v.reads)
	}
}

func TestTheHeadServesOnlyTheWindowsThatItCovers(t *testing.T) {
	v := newVendor(rand.New(rand.NewPCG(1, 1)), 36, true, false)
	list := v.list()
	list.Head = &model.Page[row]{Rows: v.rows[:20], Total: new(36)}
	for size, reads := range map[int]int{0: 0, 12: 0, 19: 0, 20: 1, 30: 1} {
		v.reads = 0
		got, err := Window(t.Context(), list, Args{First: &size})
		if err != nil || !slices.Equal(got.Nodes, v.rows[:size]) || !got.HasNext || v.reads != reads {
			t.Errorf("first %d: got %v, %v in %d reads; want %d", size, got, err, v.reads, reads)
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
