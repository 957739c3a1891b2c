package paging

import (
	"context"
	"math"
	"slices"

	"billinggraph/graph/model"
)

// window grows a page range until the window can be sliced from it.
func (rd *reader[T]) window(ctx context.Context, want request) (*pageRange[T], window, error) {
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
	for last := first; ; {
		r, err := rd.readRange(ctx, first, last)
		if err != nil {
			return nil, window{}, err
		}
		c, need, err := r.slice(want, rd.Filter)
		switch {
		case err != nil && rd.pages[first].Cached: // the cursor may be newer than the page
			if err := rd.refresh(ctx, first); err != nil {
				return nil, window{}, err
			}
		case err != nil || need == within:
			return r, c, err
		case need == behind:
			first--
		default:
			last++
		}
	}
}

// until grows a page range from the start until it holds a row that matches, or the whole list.
func (rd *reader[T]) until(ctx context.Context, match func(T) bool) (*pageRange[T], error) {
	if rd.Head != nil && rd.Head.Whole() {
		return rd.head(), nil
	}
	for last := 1; ; last++ {
		r, err := rd.readRange(ctx, 1, last)
		if err != nil || !r.moreAfter || match != nil && slices.ContainsFunc(r.rows, match) {
			return r, err
		}
		if match == nil && r.total != nil {
			last = max(last, min(lastPage(*r.total), last+maxPrefetchPages)-1)
		}
	}
}

// maxPrefetchPages caps the pages read at once, in case the vendor reports a wrong total.
const maxPrefetchPages = 100

func lastPage(total int) int { return max(1, (total+model.PageSize-1)/model.PageSize) }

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
		return lastPage(*rd.Head.Total), nil
	}
	probe := 1 // any page gives the total, so take one that has to be read anyway
	if limit != nil && rd.Order.Key == nil {
		probe = limit.page()
	}
	page, err := rd.page(ctx, probe)
	if err != nil || page.Total == nil {
		return 1, err
	}
	return lastPage(*page.Total), nil
}

// pageOf finds the page of a cursor's row. It looks where the cursor's row was, then where it would be if all new rows came in front of
// it, and then bisects what is left.
func (rd *reader[T]) pageOf(ctx context.Context, c *cursor) (int, error) {
	lo, hi := 1, math.MaxInt32
	for n, guessed := c.page(), false; ; guessed = true {
		page, err := rd.page(ctx, n)
		if err != nil {
			return 0, err
		}
		switch rows, key := page.Rows, rd.Order.Key; {
		case len(rows) == 0 || key != nil && c.key > key(rows[0]):
			hi = n - 1
		case key != nil && c.key < key(rows[len(rows)-1]) && len(rows) == model.PageSize:
			lo = n + 1
		default:
			return n, nil
		}
		next := n + 1
		if page.Total != nil {
			hi = min(hi, lastPage(*page.Total))
			next = (c.position+*page.Total-c.total)/model.PageSize + 1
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

// locatePage finds the page of a row that has no key to place it by, or learns that it is gone.
func (rd *reader[T]) locatePage(ctx context.Context, c *cursor) error {
	isRow := func(row T) bool { return rd.Order.ID(row) == c.id }
	page, err := rd.page(ctx, c.page())
	if err != nil || slices.ContainsFunc(page.Rows, isRow) {
		c.seenOn = c.page()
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
	r, err := (&reader[T]{List: List[T]{Order: rd.Order, Read: rd.Read}, pages: rd.pages}).until(ctx, isRow)
	if err != nil {
		return err
	}
	if r.index(c.id) < 0 {
		return c.gone()
	}
	c.seenOn = r.lastPage
	return nil
}
