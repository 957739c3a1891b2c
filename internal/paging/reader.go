package paging

import (
	"cmp"
	"context"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"billinggraph/graph/model"
	"billinggraph/internal/telemetry"
)

const (
	// spareRereads is how many rereads may be spent on fixing page boundaries, beyond one for each boundary.
	// With vendor cursors, it is the limit for each boundary.
	spareRereads = 3
	// concurrentPages is how many pages of one list are read at once.
	concurrentPages = 4
)

// reader joins the pages of one list into page ranges. Rows may be added or removed between two page reads,
// so it checks each boundary, and reads a page again if a row could be missing there.
type reader[T any] struct {
	List[T]
	pages             map[int]Snapshot[T]
	pageBeginningWith map[string]int // by the id of its first row
	rereads           int
}

func contradiction(what string) error {
	return model.Errorf(model.UpstreamInvalid, "the vendor's pages do not fit together: %s", what)
}

var (
	errKeepsChanging = contradiction("the list keeps changing, or its order does")
	errUnsorted      = contradiction("the rows are not newest first")
)

func (rd *reader[T]) head() *pageRange[T] {
	return &pageRange[T]{order: rd.Order, rows: rd.Order.sorted(rd.Head.Rows), total: rd.Head.Total, moreAfter: !rd.Head.Whole()}
}

// page returns a page, and reads it only if the reader does not have it yet.
func (rd *reader[T]) page(ctx context.Context, number int) (_ Snapshot[T], err error) {
	if _, known := rd.pages[number]; !known {
		err = rd.read(ctx, number, time.Time{})
	}
	return rd.pages[number], err
}

// continues reports whether another page may follow a page that has been read.
func (rd *reader[T]) continues(number int) bool {
	page := rd.pages[number]
	return len(page.Rows) == rd.pageSize() && (page.Total == nil || *page.Total > number*rd.pageSize())
}

func (rd *reader[T]) refresh(ctx context.Context, number int) error {
	return rd.read(ctx, number, rd.pages[number].ReadAt)
}

func (rd *reader[T]) read(ctx context.Context, number int, after time.Time) error {
	page, err := rd.Read(ctx, number, after)
	if err != nil {
		return err
	}
	return rd.accept(number, page)
}

// accept keeps a page. It refuses one that repeats another, as from a vendor that ignores the page number.
func (rd *reader[T]) accept(number int, page Snapshot[T]) error {
	if rd.pages == nil {
		rd.pages, rd.pageBeginningWith = map[int]Snapshot[T]{}, map[string]int{}
	}
	if old := rd.pages[number]; len(old.Rows) > 0 {
		delete(rd.pageBeginningWith, rd.Order.ID(old.Rows[0]))
	}
	if len(page.Rows) > 0 {
		id := rd.Order.ID(page.Rows[0])
		if other, ok := rd.pageBeginningWith[id]; ok && !totalsDiffer(page, rd.pages[other]) {
			return contradiction("two of them begin with the same row")
		}
		rd.pageBeginningWith[id] = number
	}
	rd.pages[number] = page
	return nil
}

// readRange returns the range of the pages from first to last.
func (rd *reader[T]) readRange(ctx context.Context, first, last int) (*pageRange[T], error) {
	if first == last {
		page, err := rd.page(ctx, first)
		if err != nil {
			return nil, err
		}
		return rd.newRange(first, last, page.Rows)
	}
	if err := rd.readLive(ctx, first, last); err != nil {
		return nil, err
	}
	for {
		rows, stale := rd.join(first, last)
		if stale == 0 {
			return rd.newRange(first, last, rows)
		}
		if rd.rereads++; rd.rereads > spareRereads+last-first {
			return nil, errKeepsChanging
		}
		if err := rd.refresh(ctx, stale); err != nil {
			return nil, err
		}
	}
}

// readLive reads those of the pages that are missing or came from the cache. A boundary with a cached page
// cannot be trusted: if one row was removed and another added since, the totals would still agree.
func (rd *reader[T]) readLive(ctx context.Context, first, last int) error {
	pages := make([]Snapshot[T], last-first+1)
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(concurrentPages)
	for i := range pages {
		var known bool
		if pages[i], known = rd.pages[first+i]; known && !pages[i].Cached {
			continue
		}
		group.Go(func() (err error) {
			defer telemetry.Recovered(&err)
			if err := groupCtx.Err(); err != nil {
				return context.Cause(groupCtx)
			}
			if !known {
				pages[i], err = rd.Read(ctx, first+i, time.Time{})
			}
			if err == nil && pages[i].Cached {
				pages[i], err = rd.Read(ctx, first+i, pages[i].ReadAt)
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	for i, page := range pages {
		if err := rd.accept(first+i, page); err != nil {
			return err
		}
	}
	return nil
}

// join returns the rows of the pages, or the number of the older page at an inconsistent boundary.
func (rd *reader[T]) join(first, last int) (rows []T, stale int) {
	rows = slices.Clone(rd.pages[first].Rows)
	for n := first + 1; n <= last; n++ {
		a, b := rd.pages[n-1], rd.pages[n]
		shared, consistent := rd.boundary(a, b)
		switch {
		case consistent:
			rows = append(rows, b.Rows[shared:]...)
		case b.ReadAt.Before(a.ReadAt):
			return nil, n
		default:
			return nil, n - 1
		}
	}
	return rows, 0
}

// boundary reports whether page b follows page a with no gap, and how many rows they share. That holds
// if nothing has moved, or if rows have moved from the end of a to the start of b.
func (rd *reader[T]) boundary(a, b Snapshot[T]) (shared int, consistent bool) {
	shared = rd.Order.sharedRows(a, b)
	if shared == 0 {
		return 0, !totalsDiffer(a, b) && (len(a.Rows) == rd.pageSize() || len(b.Rows) == 0)
	}
	// Shared rows with the total unchanged may be ties that the vendor orders anew each time.
	unchanged := a.Total != nil && b.Total != nil && *a.Total == *b.Total
	sameRow := func(x, y T) bool { return rd.Order.ID(x) == rd.Order.ID(y) }
	return shared, !unchanged && slices.EqualFunc(a.Rows[len(a.Rows)-shared:], b.Rows[:shared], sameRow)
}

// sharedRows returns how many rows are on both pages.
func (o Order[T]) sharedRows(a, b Snapshot[T]) (shared int) {
	inA := make(map[string]bool, len(a.Rows))
	for _, row := range a.Rows {
		inA[o.ID(row)] = true
	}
	for _, row := range b.Rows {
		if inA[o.ID(row)] {
			shared++
		}
	}
	return shared
}

func totalsDiffer[T any](a, b Snapshot[T]) bool {
	return a.Total != nil && b.Total != nil && *a.Total != *b.Total
}

func (rd *reader[T]) newRange(first, last int, rows []T) (*pageRange[T], error) {
	r := &pageRange[T]{
		order:      rd.Order,
		offset:     (first - 1) * rd.pageSize(),
		total:      rd.pages[last].Total,
		moreBefore: first > 1,
		moreAfter:  rd.continues(last),
		firstPage:  first,
		lastPage:   last,
	}
	if seen := r.offset + len(rows); !r.moreAfter && len(rows) > 0 && (r.total == nil || *r.total < seen) {
		r.total = &seen
	}
	if key := rd.Order.Key; key != nil && (r.moreBefore || r.moreAfter) &&
		!slices.IsSortedFunc(rows, func(a, b T) int { return cmp.Compare(key(b), key(a)) }) {
		return nil, errUnsorted
	}
	if last-first > 1 && repeats(rows, rd.Order.ID) {
		return nil, contradiction("a row is on two of them")
	}
	r.rows = rd.Order.sorted(rows)
	return r, nil
}

func repeats[T any](rows []T, id func(T) string) bool {
	seen := make(map[string]bool, len(rows))
	for _, row := range rows {
		seen[id(row)] = true
	}
	return len(seen) < len(rows)
}
