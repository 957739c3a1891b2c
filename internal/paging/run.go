package paging

import (
	"slices"

	"billinggraph/graph/model"
)

// run is a stretch of a list with no gap in it.
type run[T any] struct {
	order  Order[T]
	rows   []T
	offset int // the position of rows[0] in the list
	total  *int
	// moreAfter is certain if total is known. If not, it only means that the last page was full.
	moreBefore, moreAfter bool
	lastPage              int
}

// side is where something lies, seen from a run.
type side int

const (
	within side = iota
	behind
	ahead
)

// cut is a window, as indexes into a run's rows.
type cut struct {
	rows                 []int
	hasPrevious, hasNext bool
}

func (r *run[T]) cursorAt(i int) cursor {
	c := cursor{position: r.offset + i, id: r.order.ID(r.rows[i])}
	if r.total != nil {
		c.total = *r.total
	}
	if r.order.Key != nil {
		c.key = r.order.Key(r.rows[i])
	}
	return c
}

// cut returns the window, or the side on which the run must first grow.
func (r *run[T]) cut(want request, keep func(T) bool) (cut, side, error) {
	from, fromSide, err := r.bound(want.after, behind)
	if err != nil {
		return cut{}, within, err
	}
	to, toSide, err := r.bound(want.before, ahead)
	if err != nil {
		return cut{}, within, err
	}
	usable := r.usable(keep)
	lo, _ := slices.BinarySearch(usable, from)
	hi, _ := slices.BinarySearch(usable, to)

	switch {
	case !want.backward && fromSide != within:
		return cut{}, fromSide, nil
	case !want.backward && hi-lo < want.size && toSide == ahead:
		return cut{}, ahead, nil
	case !want.backward:
		hi = max(lo, min(hi, lo+want.size))
	case toSide != within:
		return cut{}, toSide, nil
	case hi-lo < want.size && fromSide == behind:
		return cut{}, behind, nil
	default:
		lo = min(hi, max(lo, hi-want.size))
	}

	// Unread rows count as neighbours only if they surely exist and would be kept.
	switch {
	case lo == 0 && r.moreBefore && (keep != nil || len(r.rows) == 0):
		return cut{}, behind, nil
	case hi == len(usable) && r.moreAfter && (keep != nil || r.total == nil):
		return cut{}, ahead, nil
	}
	return cut{rows: usable[lo:hi], hasPrevious: lo > 0 || r.moreBefore, hasNext: hi < len(usable) || r.moreAfter}, within, nil
}

// usable returns the indexes of the rows that may be handed out. Rows that tie with the row at an
// open end may not: an unread row could tie too and come before them in id order, and a client that
// went on from them would never see it.
func (r *run[T]) usable(keep func(T) bool) []int {
	usable := make([]int, 0, len(r.rows))
	for i, row := range r.rows {
		if (r.order.Key == nil || r.sideOf(r.order.Key(row)) == within) && (keep == nil || keep(row)) {
			usable = append(usable, i)
		}
	}
	return usable
}

// sideOf returns within only if the run holds every row with this key.
func (r *run[T]) sideOf(key int64) side {
	switch n := len(r.rows); {
	case r.moreBefore && (n == 0 || key >= r.order.Key(r.rows[0])):
		return behind
	case r.moreAfter && (n == 0 || key <= r.order.Key(r.rows[n-1])):
		return ahead
	}
	return within
}

// bound returns the index at which one end of the range lies: the end towards open. With no cursor,
// that is the end of the list.
func (r *run[T]) bound(c *cursor, open side) (int, side, error) {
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
func (r *run[T]) locate(c *cursor) (i int, found bool, where side) {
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

func (r *run[T]) index(id string) int {
	return slices.IndexFunc(r.rows, func(row T) bool { return r.order.ID(row) == id })
}
