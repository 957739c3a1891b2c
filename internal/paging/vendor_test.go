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
	cache      map[pageKey]Snapshot[row]
	random     *rand.Rand
}

type pageKey struct {
	number int
	at     Position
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
		l.Read, l.Scan = nil, v.scan
	} else {
		l.PageSize = v.pageSize
	}
	return l
}

func (v *vendor) scan(_ context.Context, at Position, after time.Time) (Snapshot[row], error) {
	number, _ := strconv.Atoi(cmp.Or(at.VendorCursor, "1"))
	return v.page(pageKey{number, at}, after)
}

func (v *vendor) read(_ context.Context, number int, after time.Time) (Snapshot[row], error) {
	return v.page(pageKey{number: number}, after)
}

func (v *vendor) page(key pageKey, after time.Time) (Snapshot[row], error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if page, ok := v.cache[key]; ok && after.IsZero() {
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
	number, at := key.number, key.at
	rows := slices.DeleteFunc(slices.Clone(v.rows), func(r row) bool { return at.From != 0 && precedes(r.key, at.From, at.Backward) })
	if at.Backward {
		slices.Reverse(rows)
	}
	from := min((number-1)*v.pageSize, len(rows))
	page := Snapshot[row]{ReadAt: v.clock}
	page.Rows = rows[from:min(from+v.pageSize, len(rows))]
	switch {
	case v.hasCursors && from+v.pageSize < len(rows):
		page.Next = strconv.Itoa(number + 1)
	case v.hasCursors:
	case !v.noTotal || len(page.Rows) < v.pageSize && (len(page.Rows) > 0 || number == 1):
		page.Total = new(len(v.rows))
	}
	if v.cache != nil {
		v.cache[key] = page
	}
	return page, nil
}
