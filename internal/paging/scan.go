package paging

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"billinggraph/graph/model"
)

// This file reads the lists that have List.Scan. A window is read outwards from its cursor's sort key, or
// from the end of the list that it is counted from, so its cost does not grow with its depth.

// Position names a page of a list that has List.Scan.
type Position struct {
	// Backward asks for the lowest key first.
	Backward bool
	// From, unless 0, is the key to start at. The vendor may ignore it.
	From int64
	// Unfiltered asks the vendor to apply none of the list's filters.
	Unfiltered bool
	// VendorCursor is the Next of the page before, or "" for the first page.
	VendorCursor string
}

// scanWindow is reader.window for a list that has Scan. It gathers the window's rows and a row on either
// side of them, if there is one. Slicing those gives the same window as slicing the whole list would.
func (l List[T]) scanWindow(ctx context.Context, want request) (*pageRange[T], window, error) {
	rows, walked, err := l.scanOrWalk(ctx, want)
	anchor, _ := want.ends()
	behind := func(row T) bool { return !l.beyond(row, anchor, want.backward) }
	if err == nil && anchor != nil && !walked && !slices.ContainsFunc(rows, behind) {
		// The cursor's row is gone, so look the other way to learn whether any row lies behind the window.
		var others []T
		others, _, err = l.scanOrWalk(ctx, request{backward: !want.backward, after: anchor, before: anchor})
		if i := slices.IndexFunc(others, behind); i >= 0 {
			rows = append(rows, others[i])
		}
	}
	if err != nil {
		return nil, window{}, err
	}
	r := &pageRange[T]{order: l.Order, rows: l.Order.sorted(rows)}
	found, _, err := r.slice(want, nil)
	return r, found, err
}

// beyond reports whether a row comes after the cursor, or before it if backward. All rows lie beyond nil.
func (l List[T]) beyond(row T, c *cursor, backward bool) bool {
	return c == nil || direction(backward)*l.Order.compare(row, c.key, c.id) > 0
}

func direction(backward bool) int {
	if backward {
		return -1
	}
	return 1
}

// scanOrWalk reads from the window's start. If the vendor refuses that read or does not sort it, it walks
// the unfiltered list from its first page instead, and then has all the rows above the window too.
func (l List[T]) scanOrWalk(ctx context.Context, want request) (rows []T, walked bool, err error) {
	anchor, _ := want.ends()
	at := Position{Backward: want.backward, From: l.MaxKey}
	if want.backward {
		at.From = l.MinKey
	}
	if anchor != nil {
		at.From = anchor.key
	}
	rows, err = l.scan(ctx, at, anchor, want.size)
	if err == nil || model.Coded(err).Code != model.UpstreamRejected && !errors.Is(err, errUnsorted) {
		return rows, false, err
	}
	switch {
	case want.backward && anchor == nil:
		want.size = math.MaxInt
	case want.backward: // the walk starts at the newest row, so it can stop just past the cursor
		want.size = 1
	}
	rows, err = l.scan(ctx, Position{Unfiltered: true}, anchor, want.size)
	return rows, true, err
}

// scan reads pages until they hold a window of this size beyond the anchor, or the list ends. It returns
// the rows that pass the filter, each once and in no order.
func (l List[T]) scan(ctx context.Context, at Position, anchor *cursor, size int) (rows []T, err error) {
	seen := map[string]bool{}
	add := func(page Snapshot[T]) {
		for _, row := range page.Rows {
			if id := l.Order.ID(row); !seen[id] && l.passes(row) {
				rows, seen[id] = append(rows, row), true
			}
		}
	}
	page, err := l.Scan(ctx, at, time.Time{})
	for err == nil {
		if (page.Next != "" || at.VendorCursor != "") && !l.inOrder(page.Rows, at.Backward) {
			return nil, errUnsorted
		}
		add(page)
		if page.Next == "" || l.leavesKeyRange(page.Rows, at.Backward) || l.holdsWindow(rows, page.Rows, at.Backward, anchor, size) {
			return rows, nil
		}
		if page.Cached { // only the first page can be; its vendor cursor may be stale, so start again without the cache
			rows, seen = nil, map[string]bool{}
			page, err = l.Scan(ctx, at, page.ReadAt)
			continue
		}
		next := page.Next
		page, err = l.nextPage(ctx, at, page, add)
		at.VendorCursor = next
	}
	return nil, err
}

// nextPage returns the page after the one at a position. If the two overlap, a row was added, or the vendor
// orders ties anew for each call and a row is missing. So it reads the earlier page again until they fit
// together, and passes each new copy to add.
func (l List[T]) nextPage(ctx context.Context, at Position, page Snapshot[T], add func(Snapshot[T])) (Snapshot[T], error) {
	nextAt := at
	nextAt.VendorCursor = page.Next
	// A vendor cursor may be a plain offset, so a copy older than the page before it could leave an unseen gap.
	next, err := l.Scan(ctx, nextAt, page.ReadAt)
	for rereads := 0; err == nil && l.Order.sharedRows(page, next) > 0; rereads++ {
		if rereads == spareRereads {
			return next, errKeepsChanging
		}
		page, err = l.Scan(ctx, at, time.Now())
		add(page)
	}
	if err == nil && !l.inOrder(slices.Concat(page.Rows, next.Rows), at.Backward) {
		err = errUnsorted
	}
	return next, err
}

func (l List[T]) inOrder(rows []T, backward bool) bool {
	return slices.IsSortedFunc(rows, func(a, b T) int { return direction(backward) * cmp.Compare(l.Order.Key(b), l.Order.Key(a)) })
}

// leavesKeyRange reports whether a page ends beyond MinKey, or beyond MaxKey if backward. A page whose rows
// all tie does not count, since it cannot show that the vendor sorts in the direction that was asked for.
func (l List[T]) leavesKeyRange(page []T, backward bool) bool {
	end := l.MinKey
	if backward {
		end = l.MaxKey
	}
	if end == 0 || len(page) == 0 {
		return false
	}
	first, last := l.Order.Key(page[0]), l.Order.Key(page[len(page)-1])
	return first != last && precedes(end, last, backward)
}

// holdsWindow reports whether the rows hold the whole window and one row more. A row that ties with the end
// of the last page read is not certain of its place, because an unread row could sort before it by id.
func (l List[T]) holdsWindow(rows, lastPage []T, backward bool, anchor *cursor, size int) bool {
	if len(rows) <= size || len(lastPage) == 0 {
		return false
	}
	lastKey := l.Order.Key(lastPage[len(lastPage)-1])
	if anchor != nil && precedes(lastKey, anchor.key, backward) {
		return false
	}
	found, certain := 0, 0
	for _, row := range rows {
		if l.beyond(row, anchor, backward) {
			found++
			if precedes(l.Order.Key(row), lastKey, backward) {
				certain++
			}
		}
	}
	return certain >= size && found > size
}

// precedes reports whether a scan in this direction reaches key a before key b.
func precedes(a, b int64, backward bool) bool { return direction(backward)*cmp.Compare(a, b) > 0 }
