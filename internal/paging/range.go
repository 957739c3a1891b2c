package paging

import (
	"slices"

	"billinggraph/graph/model"
)

// pageRange is the rows of adjacent pages, with no gap in them.
type pageRange[T any] struct {
	order  Order[T]
	rows   []T
	offset int // the position of rows[0] in the list
	total  *int
	// moreAfter is certain if total is known. If not, it only means that the last page was full.
	moreBefore, moreAfter bool
	lastPage              int
}

// side is where something lies, relative to a page range.
type side int

const (
	within side = iota
	behind
	ahead
)

// window is the rows that were asked for, as indexes into a page range.
type window struct {
	rows                 []int
	hasPrevious, hasNext bool
}

func (r *pageRange[T]) cursorAt(i int) cursor {
	c := cursor{position: r.offset + i, id: r.order.ID(r.rows[i])}
	if r.total != nil {
		c.total = *r.total
	}
	if r.order.Key != nil {
		c.key = r.order.Key(r.rows[i])
	}
	return c
}

// slice returns the window, or the side on which the range must first grow.
func (r *pageRange[T]) slice(want request, filter func(T) bool) (window, side, error) {
	from, fromSide, err := r.bound(want.after, behind)
	if err != nil {
		return window{}, within, err
	}
	to, toSide, err := r.bound(want.before, ahead)
	if err != nil {
		return window{}, within, err
	}
	usable := r.usable(filter)
	lo, _ := slices.BinarySearch(usable, from)
	hi, _ := slices.BinarySearch(usable, to)

	switch {
	case !want.backward && fromSide != within:
		return window{}, fromSide, nil
	case !want.backward && hi-lo < want.size && toSide == ahead:
		return window{}, ahead, nil
	case !want.backward:
		hi = max(lo, min(hi, lo+want.size))
	case toSide != within:
		return window{}, toSide, nil
	case hi-lo < want.size && fromSide == behind:
		return window{}, behind, nil
	default:
		lo = min(hi, max(lo, hi-want.size))
	}

	// Unread rows count as neighbours only if they surely exist and would pass the filter.
	switch {
	case lo == 0 && r.moreBefore && (filter != nil || len(r.rows) == 0):
		return window{}, behind, nil
	case hi == len(usable) && r.moreAfter && (filter != nil || r.total == nil):
		return window{}, ahead, nil
	}
	return window{rows: usable[lo:hi], hasPrevious: lo > 0 || r.moreBefore, hasNext: hi < len(usable) || r.moreAfter}, within, nil
}

// usable returns the indexes of the rows that may be returned. Rows that tie with the row at an
// open end may not: an unread row could tie too and come before them in id order, and a client that
// went on from them would never see it.
func (r *pageRange[T]) usable(filter func(T) bool) []int {
	usable := make([]int, 0, len(r.rows))
	for i, row := range r.rows {
		if (r.order.Key == nil || r.sideOf(r.order.Key(row)) == within) && (filter == nil || filter(row)) {
			usable = append(usable, i)
		}
	}
	return usable
}

// sideOf returns within only if the range holds every row with this key.
func (r *pageRange[T]) sideOf(key int64) side {
	switch n := len(r.rows); {
	case r.moreBefore && (n == 0 || key >= r.order.Key(r.rows[0])):
		return behind
	case r.moreAfter && (n == 0 || key <= r.order.Key(r.rows[n-1])):
		return ahead
	}
	return within
}

// bound returns the index at which one end of the window may lie: the end towards open. With no cursor,
// that is the end of the list.
func (r *pageRange[T]) bound(c *cursor, open side) (int, side, error) {
	var where side
	switch {
	case c == nil && (open == behind && r.moreBefore || open == ahead && r.moreAfter):
		where = open
	case c == nil && open == behind:
		return 0, within, nil
	case c == nil:
		return len(r.rows), within, nil
	default:
		var i int
		var found bool
		if i, found, where = r.locate(c); where == within {
			if !found && r.order.Key == nil {
				return 0, within, c.gone()
			}
			if found && open == behind {
				i++
			}
			return i, within, nil
		}
	}
	if where == behind {
		return 0, behind, nil
	}
	return len(r.rows), ahead, nil
}

// locate finds the cursor's row, or the place where it was, or the side on which to look for it.
func (r *pageRange[T]) locate(c *cursor) (i int, found bool, where side) {
	if r.order.Key != nil {
		i, found = slices.BinarySearchFunc(r.rows, c, func(row T, c *cursor) int { return r.order.compare(row, c.key, c.id) })
		return i, found, r.sideOf(c.key)
	}
	if i = r.index(c.id); i >= 0 {
		return i, true, within
	}
	probablyBehind := c.seenOn != 0 && c.seenOn <= r.offset/model.PageSize || c.seenOn == 0 && r.total != nil && *r.total < c.total
	switch {
	case r.moreBefore && (probablyBehind || !r.moreAfter):
		return 0, false, behind
	case r.moreAfter:
		return 0, false, ahead
	}
	return 0, false, within
}

func (r *pageRange[T]) index(id string) int {
	return slices.IndexFunc(r.rows, func(row T) bool { return r.order.ID(row) == id })
}
