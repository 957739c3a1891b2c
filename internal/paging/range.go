package paging

import "slices"

// pageRange is the rows of adjacent pages, with no gap in them.
type pageRange[T any] struct {
	order  Order[T]
	rows   []T
	offset int // the position of rows[0] in the list
	total  *int
	// moreAfter is certain if total is known. If not, it only means that the last page was full.
	moreBefore, moreAfter bool
	firstPage, lastPage   int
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

	// Unread rows set hasPrevious or hasNext only if they surely exist and would pass the filter. In a list
	// with a sort key, usable has left out the range's last row, so a next row is known to exist.
	nextExists := r.total != nil || r.order.Key != nil && len(r.rows) > 0
	switch {
	case lo == 0 && r.moreBefore && (filter != nil || len(r.rows) == 0):
		return window{}, behind, nil
	case hi == len(usable) && r.moreAfter && (filter != nil || !nextExists):
		return window{}, ahead, nil
	}
	return window{rows: usable[lo:hi], hasPrevious: lo > 0 || r.moreBefore, hasNext: hi < len(usable) || r.moreAfter}, within, nil
}

// lacks returns a test for rows that could complete the window, after slice has asked to grow the range.
// Pages with no such row are not worth slicing again. A nil test means reading to the end of the list.
func (r *pageRange[T]) lacks(want request, grow side, passes func(T) bool) func(T) bool {
	anchor, _ := want.ends()
	switch key := r.order.Key; {
	case anchor == nil && want.backward && grow == ahead:
		return nil
	case key != nil && len(r.rows) > 0: // a row beyond both the range and the cursor
		newest, oldest := key(r.rows[0]), key(r.rows[len(r.rows)-1])
		if anchor != nil {
			newest, oldest = max(newest, anchor.key), min(oldest, anchor.key)
		}
		return func(row T) bool { return key(row) > newest || key(row) < oldest }
	case key == nil && anchor != nil && r.index(anchor.id) < 0:
		return func(row T) bool { return r.order.ID(row) == anchor.id }
	}
	return passes
}

// usable returns the indexes of the rows that a window may hold. It leaves out rows that tie with the
// first or last row of the range, if more pages lie on that side. An unread row could tie too and sort
// between them by id, and a client that paged past that place would never see it.
func (r *pageRange[T]) usable(filter func(T) bool) []int {
	usable := make([]int, 0, len(r.rows))
	for i, row := range r.rows {
		if (r.order.Key == nil || r.sideOf(r.order.Key(row)) == within) && (filter == nil || filter(row)) {
			usable = append(usable, i)
		}
	}
	return usable
}

// sideOf returns the side on which unread rows may have this key, or within if the range holds them all.
func (r *pageRange[T]) sideOf(key int64) side {
	switch n := len(r.rows); {
	case r.moreBefore && (n == 0 || key >= r.order.Key(r.rows[0])):
		return behind
	case r.moreAfter && (n == 0 || key <= r.order.Key(r.rows[n-1])):
		return ahead
	}
	return within
}

// bound turns a cursor into an index of r.rows. If end is behind, c is the after cursor and the index is the
// window's inclusive start. If end is ahead, c is the before cursor and the index is the exclusive end. A nil
// c means the list's start or end. The side returned is within, or where the range must grow to reach c.
func (r *pageRange[T]) bound(c *cursor, end side) (int, side, error) {
	var where side
	switch {
	case c == nil && (end == behind && r.moreBefore || end == ahead && r.moreAfter):
		where = end
	case c == nil && end == behind:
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
			if found && end == behind {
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
	probablyBehind := c.seenOn != 0 && c.seenOn < r.firstPage || c.seenOn == 0 && r.total != nil && *r.total < c.total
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
