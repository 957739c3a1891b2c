package paging

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"billinggraph/graph/model"
)

type row struct {
	id  string
	key int64
}

func (row) Owner() model.Owner { return model.Owner{} }

// vendor serves a slice by page number, or by cursors that are offsets.
type vendor struct {
	mu         sync.Mutex
	rows       []row
	keyed      bool
	noTotal    bool
	pageSize   int
	hasCursors bool
	reads      int
	clock      time.Time
	beforeRead func()
	cache      map[int]Snapshot[row]
	random     *rand.Rand
}

func newVendor(random *rand.Rand, n int, keyed, ties bool) *vendor {
	v := &vendor{keyed: keyed, pageSize: model.PageSize, random: random, clock: time.Unix(1, 0)}
	key := int64(1 << 40)
	for range n {
		if !ties || random.IntN(3) > 0 {
			key -= 1000
		}
		v.rows = append(v.rows, v.newRow(key))
	}
	return v
}

// likeInvoices gives the vendor the pages of Zuora's invoices if it is keyed, and otherwise of their items.
func (v *vendor) likeInvoices() *vendor {
	v.noTotal, v.hasCursors, v.pageSize = true, v.keyed, 40
	if v.hasCursors {
		v.pageSize = 99
	}
	return v
}

func (v *vendor) newRow(key int64) row {
	return row{id: fmt.Sprintf("%016x", v.random.Uint64()), key: key}
}

func (v *vendor) insert(at int) {
	key := int64(1 << 41)
	if at < len(v.rows) {
		key = v.rows[at].key + int64(v.random.IntN(2))
	} else if at > 0 {
		key = v.rows[at-1].key - 1
	}
	if at > 0 {
		key = min(key, v.rows[at-1].key)
	}
	v.rows = slices.Insert(v.rows, at, v.newRow(key))
}

func (v *vendor) remove(at int) { v.rows = slices.Delete(v.rows, at, at+1) }

func (v *vendor) churn() {
	if v.random.IntN(2) == 0 && len(v.rows) > 0 {
		v.remove(v.random.IntN(len(v.rows)))
	} else {
		v.insert(v.random.IntN(len(v.rows) + 1))
	}
}

// plain is the list as a client should see it.
func (v *vendor) plain() []row {
	rows := slices.Clone(v.rows)
	if v.keyed {
		slices.SortFunc(rows, func(a, b row) int { return cmp.Or(cmp.Compare(b.key, a.key), cmp.Compare(a.id, b.id)) })
	}
	return rows
}

func (v *vendor) list() List[row] {
	l := List[row]{Name: "rows", Order: Order[row]{ID: func(r row) string { return r.id }}, Read: v.read}
	if v.keyed {
		l.Order.Key = func(r row) int64 { return r.key }
	}
	l.Uncounted = v.pageSize != model.PageSize
	if v.hasCursors {
		l.Read, l.Follow = nil, v.follow
	} else {
		l.PageSize = v.pageSize
	}
	return l
}

func (v *vendor) follow(ctx context.Context, vendorCursor string, after time.Time) (Snapshot[row], error) {
	number, _ := strconv.Atoi(cmp.Or(vendorCursor, "1"))
	return v.read(ctx, number, after)
}

func (v *vendor) read(_ context.Context, number int, after time.Time) (Snapshot[row], error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if page, ok := v.cache[number]; ok && after.IsZero() {
		page.Cached = true
		return page, nil
	}
	if v.reads++; v.reads > 1000 {
		return Snapshot[row]{}, errors.New("endless reading")
	}
	if v.beforeRead != nil {
		v.beforeRead()
	}
	v.clock = v.clock.Add(time.Second)
	from := min((number-1)*v.pageSize, len(v.rows))
	page := Snapshot[row]{ReadAt: v.clock}
	page.Rows = slices.Clone(v.rows[from:min(from+v.pageSize, len(v.rows))])
	switch {
	case v.hasCursors && from+v.pageSize < len(v.rows):
		page.Next = strconv.Itoa(number + 1)
	case v.hasCursors:
	case !v.noTotal || len(page.Rows) < v.pageSize && (len(page.Rows) > 0 || number == 1):
		page.Total = new(len(v.rows))
	}
	if v.cache != nil {
		v.cache[number] = page
	}
	return page, nil
}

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

// Each row that is there from start to end must be seen once, whatever happens between two page
// reads, and however old the cached pages are.
func TestAWalkNeitherRepeatsNorSkipsWhileRowsChangeBetweenPageReads(t *testing.T) {
	forSeeds(t, 400, func(t *testing.T, random *rand.Rand, v *vendor) {
		if v.keyed && random.IntN(2) == 0 {
			v.likeInvoices()
		}
		if random.IntN(2) == 0 {
			v.cache = map[int]Snapshot[row]{}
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

func TestAVendorThatIgnoresThePageNumberIsAnError(t *testing.T) {
	for _, keyed := range []bool{true, false} {
		for _, args := range []Args{{Last: new(5)}, {Last: new(100)}} {
			v := newVendor(rand.New(rand.NewPCG(1, 1)), 300, keyed, false)
			list := v.list()
			list.Read = func(ctx context.Context, _ int, after time.Time) (Snapshot[row], error) { return v.read(ctx, 1, after) }
			_, err := Window(t.Context(), list, args)
			_, allErr := All(t.Context(), list)
			if model.Coded(err).Code != model.UpstreamInvalid || model.Coded(allErr).Code != model.UpstreamInvalid {
				t.Errorf("keyed %v: got %v and %v", keyed, err, allErr)
			}
		}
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

func FuzzCursor(f *testing.F) {
	f.Add("AQ", uint32(0), uint32(0), int64(0), "a")
	f.Add(cursor{id: "x"}.encode("rows"), uint32(1<<31), uint32(7), int64(-1), "b")
	f.Fuzz(func(t *testing.T, text string, position, total uint32, key int64, id string) {
		if c, err := decodeCursor("rows", "after", &text); err == nil && c.id == "" {
			t.Fatalf("%q gave a cursor with no row", text)
		}
		if id == "" {
			return
		}
		// Anyone can checksum a cursor, so every value must lead to rows or a coded error, in few reads.
		forged := cursor{position: int(position), total: int(total), key: key, id: id}.encode("rows")
		if _, err := decodeCursor("other", "after", &forged); err == nil {
			t.Fatal("a cursor worked in another list")
		}
		for variant := range 3 {
			v := newVendor(rand.New(rand.NewPCG(1, 1)), 250, variant == 0, true)
			v.noTotal = variant == 2
			_, err := Window(t.Context(), v.list(), Args{After: &forged})
			if err != nil && model.Coded(err).Code != model.InvalidCursor || v.reads > 35 {
				t.Fatalf("got %v in %d reads", err, v.reads)
			}
		}
	})
}
