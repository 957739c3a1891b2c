package paging

import (
	"context"
	"math"
	"slices"
)

// window returns the window, and the page range that it was sliced from.
func (rd *reader[T]) window(ctx context.Context, want request) (*pageRange[T], window, error) {
	if rd.Scan != nil {
		return rd.scanWindow(ctx, want)
	}
	if rd.Head != nil && (rd.Head.Whole() || rd.Order.Key != nil) {
		r := rd.head()
		if c, need, err := r.slice(want, rd.Filter); err == nil && need == within || rd.Read == nil {
			return r, c, err
		}
	}
	first, err := rd.startingPage(ctx, want)
	if err != nil {
		return nil, window{}, err
	}
	if _, limit := want.ends(); limit != nil && rd.Order.Key == nil {
		if err := rd.locatePage(ctx, limit); err != nil {
			return nil, window{}, err
		}
	}
	return rd.grow(ctx, want, first)
}

// grow starts a page range at one page, and adds pages until the window can be sliced from it.
func (rd *reader[T]) grow(ctx context.Context, want request, first int) (*pageRange[T], window, error) {
	for last := first; ; {
		r, err := rd.readRange(ctx, first, last)
		if err != nil {
			return nil, window{}, err
		}
		c, need, err := r.slice(want, rd.Filter)
		switch {
		case err != nil && rd.pages[first].Cached: // the cursor's row may have been added since the page was cached
			err = rd.refresh(ctx, first)
		case err != nil || need == within:
			return r, c, err
		default:
			first, last, err = rd.widen(ctx, r, need, r.lacks(want, need, rd.passes))
		}
		if err != nil {
			return nil, window{}, err
		}
	}
}

// widen returns the first and last page of the next range to try. It extends r on one side until a page has a
// matching row or the list ends. Joining the range again after each page would take quadratic time.
func (rd *reader[T]) widen(ctx context.Context, r *pageRange[T], to side, match func(T) bool) (first, last int, err error) {
	first, last = r.firstPage, r.lastPage
	end, step := &last, 1
	if to == behind {
		end, step = &first, -1
	}
	if first == last { // that page may be cached, and readRange reads it again together with its neighbour
		*end += step
		return first, last, nil
	}
	for {
		*end += step
		page, err := rd.page(ctx, *end)
		if err != nil || *end == 1 || to == ahead && !rd.continues(last) || match != nil && slices.ContainsFunc(page.Rows, match) {
			return first, last, err
		}
	}
}

// until grows a page range from the start until it holds a row that matches, or the whole list.
func (rd *reader[T]) until(ctx context.Context, match func(T) bool) (*pageRange[T], error) {
	if rd.Scan != nil {
		rows, _, err := rd.scanOrWalk(ctx, request{size: math.MaxInt})
		return &pageRange[T]{order: rd.Order, rows: rd.Order.sorted(rows)}, err
	}
	if rd.Head != nil && rd.Head.Whole() {
		return rd.head(), nil
	}
	for last := 1; ; {
		r, err := rd.readRange(ctx, 1, last)
		if err != nil || !r.moreAfter || match != nil && slices.ContainsFunc(r.rows, match) {
			return r, err
		}
		if match == nil && r.total != nil {
			last = min(rd.lastPage(*r.total), last+maxPrefetchPages)
		} else if _, last, err = rd.widen(ctx, r, ahead, match); err != nil {
			return nil, err
		}
	}
}

// maxPrefetchPages caps the pages that until adds in one step, in case the vendor reports a wrong total.
const maxPrefetchPages = 100

// startingPage returns the page on which the window should begin. A wrong guess costs reads, but
// never a wrong row.
func (rd *reader[T]) startingPage(ctx context.Context, want request) (int, error) {
	anchor, limit := want.ends()
	switch {
	case anchor != nil:
		return rd.pageOf(ctx, anchor)
	case !want.backward:
		return 1, nil
	case rd.Head != nil && rd.Head.Total != nil:
		return rd.lastPage(*rd.Head.Total), nil
	}
	probe := 1 // any page gives the total, so take one that has to be read anyway
	if limit != nil && rd.Order.Key == nil {
		probe = limit.page(rd.pageSize())
	}
	page, err := rd.page(ctx, probe)
	if err != nil || page.Total == nil {
		return 1, err
	}
	return rd.lastPage(*page.Total), nil
}

// pageOf finds the page of a cursor's row. It looks where the row was, then where the row would be if all
// new rows came in front of it, and then bisects the pages that are left.
func (rd *reader[T]) pageOf(ctx context.Context, c *cursor) (int, error) {
	lo, hi := 1, math.MaxInt32
	for n, guessed := c.page(rd.pageSize()), false; ; guessed = true {
		page, err := rd.page(ctx, n)
		if err != nil {
			return 0, err
		}
		switch rows, key := page.Rows, rd.Order.Key; {
		case len(rows) == 0 || key != nil && c.key > key(rows[0]):
			hi = n - 1
		case key != nil && c.key < key(rows[len(rows)-1]) && len(rows) == rd.pageSize():
			lo = n + 1
		default:
			return n, nil
		}
		next := n + 1
		if page.Total != nil {
			hi = min(hi, rd.lastPage(*page.Total))
			next = (c.position+*page.Total-c.total)/rd.pageSize() + 1
		}
		if lo > hi {
			return max(1, min(n, hi)), nil
		}
		if (guessed || page.Total == nil) && hi < math.MaxInt32 {
			next = (lo + hi) / 2
		}
		n = max(lo, min(next, hi))
	}
}

// locatePage sets c.seenOn to the page of the cursor's row, in a list with no sort key. It fails if the row is gone.
func (rd *reader[T]) locatePage(ctx context.Context, c *cursor) error {
	isRow := func(row T) bool { return rd.Order.ID(row) == c.id }
	page, err := rd.page(ctx, c.page(rd.pageSize()))
	if err != nil || slices.ContainsFunc(page.Rows, isRow) {
		c.seenOn = c.page(rd.pageSize())
		return err
	}
	if page, err = rd.page(ctx, 1); err != nil {
		return err
	}
	if page.Cached {
		if err := rd.refresh(ctx, 1); err != nil {
			return err
		}
	}
	headless := *rd // shares the pages that rd has read
	headless.Head = nil
	r, err := headless.until(ctx, isRow)
	if err != nil {
		return err
	}
	if r.index(c.id) < 0 {
		return c.gone()
	}
	c.seenOn = r.lastPage
	return nil
}
