package paging

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// cursors walks the list and returns the cursor of each row by its id.
func cursors(t *testing.T, list List[row]) map[string]string {
	t.Helper()
	all := map[string]string{}
	args := Args{First: new(MaxSize)}
	for {
		window, err := Window(t.Context(), list, args)
		if err != nil {
			t.Fatal(err)
		}
		for _, edge := range window.Edges() {
			all[edge.Node.id] = edge.Cursor
		}
		if !window.HasNext {
			return all
		}
		args.After = window.PageInfo().EndCursor
	}
}

// question is a window asked for by rows, so that a plain slice can serve it too.
type question struct {
	size          int
	backward      bool
	after, before *row
}

func randomQuestion(random *rand.Rand, rows []row, pageSize int) question {
	q := question{size: []int{0, 1, MaxSize, random.IntN(MaxSize + 1)}[random.IntN(4)], backward: random.IntN(2) == 0}
	pick := func() *row {
		if len(rows) == 0 || random.IntN(2) == 0 {
			return nil
		}
		nearSeam := (random.IntN(len(rows))/pageSize)*pageSize + random.IntN(5) - 2
		return &rows[max(0, min(len(rows)-1, []int{nearSeam, random.IntN(len(rows))}[random.IntN(2)]))]
	}
	q.after, q.before = pick(), pick()
	return q
}

func (q question) args(cursors map[string]string) Args {
	args := Args{First: &q.size}
	if q.backward {
		args = Args{Last: &q.size}
	}
	if q.after != nil {
		args.After = new(cursors[q.after.id])
	}
	if q.before != nil {
		args.Before = new(cursors[q.before.id])
	}
	return args
}

// window returns the window in rows as indexes. ok is false if it cannot be placed.
func (q question) window(rows []row, keyed bool) (from, to int, ok bool) {
	place := func(r row) (int, bool) {
		if i := slices.Index(rows, r); i >= 0 || !keyed {
			return i, i >= 0
		}
		return len(slices.DeleteFunc(slices.Clone(rows), func(o row) bool { return o.key < r.key || o.key == r.key && o.id > r.id })), false
	}
	from, to, ok = 0, len(rows), true
	if q.after != nil {
		var found bool
		if from, found = place(*q.after); found {
			from++
		}
		ok = found || keyed
	}
	if q.before != nil {
		var found bool
		to, found = place(*q.before)
		ok = ok && (found || keyed)
	}
	if q.backward {
		return min(to, max(from, to-q.size)), to, ok
	}
	return from, max(from, min(to, from+q.size)), ok
}

func forSeeds(t *testing.T, seeds int, test func(t *testing.T, random *rand.Rand, v *vendor)) {
	for seed := range seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 1))
			n := []int{0, 1, 99, 100, 101, 200, 300, random.IntN(650), random.IntN(650)}[random.IntN(9)]
			test(t, random, newVendor(random, n, seed%2 == 0, seed%4 == 0))
		})
	}
}
