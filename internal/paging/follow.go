package paging

import (
	"context"
	"slices"
	"time"
)

// This file reads the lists that have vendor cursors in place of page numbers. The reader numbers their
// pages in the order that it reaches them, and our cursors find their rows by sort key and id alone.

// followToWindow is reader.window for a list with vendor cursors.
//
// Cached pages lead to the window without a call, but their vendor cursors may have expired. If the vendor
// then sends other rows or none, slice sees that the window is not there. On an error, we start over.
func (rd *reader[T]) followToWindow(ctx context.Context, want request) (r *pageRange[T], found window, err error) {
	first, usedCache, err := rd.followToAnchor(ctx, want)
	if err == nil {
		r, found, err = rd.grow(ctx, want, first)
	}
	if err != nil && usedCache {
		return (&reader[T]{List: rd.List}).grow(ctx, want, 1)
	}
	return r, found, err
}

// followToAnchor returns the page that the window is counted from, and whether a cached page led there.
func (rd *reader[T]) followToAnchor(ctx context.Context, want request) (number int, usedCache bool, err error) {
	anchor, _ := want.ends()
	if anchor == nil && !want.backward {
		return 1, false, nil
	}
	reached := func(row T) bool { return anchor != nil && rd.Order.Key(row) <= anchor.key }
	for number = 1; ; number++ {
		err := rd.read(ctx, number, time.Time{})
		if err != nil || !rd.continues(number) || slices.ContainsFunc(rd.pages[number].Rows, reached) {
			return number, usedCache, err
		}
		usedCache = usedCache || rd.pages[number].Cached
	}
}

// readNext gets a copy of a page that is newer than the copy of the page before. A vendor cursor may be a
// plain offset: a new row then causes an overlap, which we detect. An older copy could leave an unseen gap.
func (rd *reader[T]) readNext(ctx context.Context, number int) error {
	return rd.read(ctx, number, rd.pages[number-1].ReadAt)
}

// followRange is readRange for several pages of a list with vendor cursors. It stops early if the list does.
func (rd *reader[T]) followRange(ctx context.Context, first, last int) (*pageRange[T], error) {
	if rd.pages[first].Cached {
		if err := rd.refresh(ctx, first); err != nil {
			return nil, err
		}
	}
	var rows []T
	seen := map[string]bool{}
	add := func(number int) {
		for _, row := range rd.pages[number].Rows {
			if id := rd.Order.ID(row); !seen[id] {
				rows, seen[id] = append(rows, row), true
			}
		}
	}
	add(first)
	n := first
	for ; n < last && rd.continues(n); n++ {
		if err := rd.readNext(ctx, n+1); err != nil {
			return nil, err
		}
		// An overlap comes from a new row, or from ties that the vendor orders anew for each call. In the second
		// case a row is missing as well, so read the earlier page again until the two pages fit together.
		for rereads := 0; rd.sharedRows(rd.pages[n], rd.pages[n+1]) > 0; rereads++ {
			if rereads == spareRereads {
				return nil, errKeepsChanging
			}
			if err := rd.read(ctx, n, time.Now()); err != nil {
				return nil, err
			}
			add(n)
			rows = rd.Order.sorted(rows)
		}
		add(n + 1)
	}
	return rd.newRange(first, n, rows)
}
