// Package paging turns Relay's cursors into a vendor's page numbers or cursors. It knows no vendor.
//
// A window is the rows that a connection's arguments ask for. It is sliced from a range of adjacent
// pages, which starts at the page where the window should begin and grows until it holds the whole window.
package paging

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
)

// The sizes of a window.
const (
	DefaultSize = 20
	MaxSize     = 100
)

// ErrNoList is what List.Read returns when the list's parent is gone. Its window is nil.
var ErrNoList = errors.New("there is no such list")

// Args are the arguments of a connection.
type Args struct {
	First  *int
	After  *string
	Last   *int
	Before *string
}

// Size returns how many rows the arguments ask for.
func (a Args) Size() (int, error) {
	name, size := "first", a.First
	switch {
	case a.First != nil && a.Last != nil:
		return 0, model.Errorf(model.BadUserInput, "first and last cannot be used together; give one of them")
	case a.Last != nil:
		name, size = "last", a.Last
	case a.First == nil:
		return DefaultSize, nil
	}
	if *size < 0 || *size > MaxSize {
		return 0, model.Errorf(model.BadUserInput, "%s must be from 0 to %d, not %d", name, MaxSize, *size)
	}
	return *size, nil
}

// Order is how rows are told apart and, where that is known, how they are sorted.
type Order[T any] struct {
	ID func(T) string
	// Key, if set, is what the vendor sorts by, highest first. Rows that tie are put in ID order. With a Key,
	// a cursor still works after its row is removed.
	Key func(T) int64
}

func (o Order[T]) compare(row T, key int64, id string) int {
	return cmp.Or(cmp.Compare(key, o.Key(row)), strings.Compare(o.ID(row), id))
}

// sorted returns the rows in order. It sorts a copy, since other requests may share them.
func (o Order[T]) sorted(rows []T) []T {
	if o.Key == nil {
		return rows
	}
	compare := func(a, b T) int { return o.compare(a, o.Key(b), o.ID(b)) }
	if slices.IsSortedFunc(rows, compare) {
		return rows
	}
	return slices.SortedFunc(slices.Values(rows), compare)
}

// Snapshot is a page as it was at one time.
type Snapshot[T any] struct {
	model.Page[T]
	ReadAt time.Time
	// Cached is set if the page came from the cache.
	Cached bool
}

// List is one list of rows, such as the periods of one commitment.
type List[T any] struct {
	// Name is the list's kind, parent and filters. A cursor works only in the list of its name.
	Name  string
	Order Order[T]
	// Head, if set, holds the first rows, which are loaded already. Read may be nil if Head is Whole.
	Head *model.Page[T]
	// Read returns a page by its number. If after is not zero, the page must have been read after that time.
	Read func(ctx context.Context, number int, after time.Time) (Snapshot[T], error)
	// PageSize is how many rows a full page from Read has. Zero means model.PageSize.
	PageSize int
	// Scan takes the place of Read where the vendor has no page numbers, but sorts by Order.Key both ways and
	// can start at any key. Paging may ask for a page twice, so Scan should remember its pages during an operation.
	Scan func(ctx context.Context, at Position, after time.Time) (Snapshot[T], error)
	// MinKey and MaxKey, unless 0, bound a scan. Filter must refuse the rows beyond them.
	MinKey, MaxKey int64
	// Uncounted is set if the vendor sends no total, so that counting the rows means reading them all.
	Uncounted bool
	// Filter, if set, leaves out rows, whether or not the vendor was asked to leave them out.
	Filter func(T) bool
	// Decorate, if set, is applied to each row that is returned.
	Decorate func(T) T
}

// Of returns a list whose rows are all loaded.
func Of[T any](name string, order Order[T], rows []T) List[T] {
	return List[T]{Name: name, Order: order, Head: &model.Page[T]{Rows: rows, Total: new(len(rows))}}
}

func (l List[T]) pageSize() int { return cmp.Or(l.PageSize, model.PageSize) }

// lastPage returns the number of the last page, for a list of total rows.
func (l List[T]) lastPage(total int) int { return max(1, (total+l.pageSize()-1)/l.pageSize()) }

func (l List[T]) passes(row T) bool { return l.Filter == nil || l.Filter(row) }

func (l List[T]) decorate(row T) T {
	if l.Decorate == nil {
		return row
	}
	return l.Decorate(row)
}

// admitAll returns an error if a row may not enter the request. Every list of the loaders is read through
// Window, All or Find, so these make the first check of ownership for all of them.
func admitAll[T any](ctx context.Context, rows []T) error {
	if slices.ContainsFunc(rows, func(row T) bool { return !access.Admits(ctx, row) }) {
		return access.ErrForeignRow
	}
	return nil
}

// Window returns the rows that the arguments name. It fails if one of them is someone else's.
func Window[T model.Owned](ctx context.Context, list List[T], args Args) (*model.Connection[T], error) {
	want, err := parse(list.Name, args)
	if err != nil {
		return nil, err
	}
	pages, found, err := (&reader[T]{List: list}).window(ctx, want)
	if errors.Is(err, ErrNoList) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}

	nodes := make([]T, len(found.rows))
	for i, at := range found.rows {
		nodes[i] = list.decorate(pages.rows[at])
	}
	if err := admitAll(ctx, nodes); err != nil {
		return nil, err
	}
	return &model.Connection[T]{
		Nodes:       nodes,
		HasPrevious: found.hasPrevious,
		HasNext:     found.hasNext,
		CursorAt:    func(i int) string { return pages.cursorAt(found.rows[i]).encode(list.Name) },
		Count:       func(ctx context.Context) (*int, error) { return count(ctx, list, pages, want.backward) },
	}, nil
}

// count returns the length of the list. It reads more only if the window's own pages do not give it.
func count[T any](ctx context.Context, list List[T], r *pageRange[T], backward bool) (*int, error) {
	switch {
	case list.Scan != nil: // in the window's direction, so that its pages are not read again
		rows, _, err := list.scanOrWalk(ctx, request{backward: backward, size: math.MaxInt})
		return new(len(rows)), err
	case list.Filter != nil, list.Uncounted && r.total == nil:
		rows, err := readAll(ctx, list)
		return new(len(rows)), err
	case r.total == nil && r.moreAfter: // the next page may be the last
		r, err := (&reader[T]{List: list}).readRange(ctx, max(1, r.lastPage), r.lastPage+1)
		if err != nil {
			return nil, err
		}
		return r.total, nil
	}
	return r.total, nil
}

// All returns every row of the list. It fails if one of them is someone else's.
func All[T any](ctx context.Context, list List[T]) ([]T, error) {
	rows, err := readAll(ctx, list)
	if err := cmp.Or(err, admitAll(ctx, rows)); err != nil {
		return nil, err
	}
	return rows, nil
}

func readAll[T any](ctx context.Context, list List[T]) ([]T, error) {
	var rows []T
	r, err := (&reader[T]{List: list}).until(ctx, nil)
	if err != nil {
		return nil, ignoreNoList(err)
	}
	for _, row := range r.rows {
		if list.passes(row) {
			rows = append(rows, list.decorate(row))
		}
	}
	return rows, nil
}

// Find returns the first row that matches, or the zero T if there is none or it is someone else's.
// It reads no further than it must.
func Find[T any](ctx context.Context, list List[T], match func(T) bool) (found T, err error) {
	kept := func(row T) bool { return match(row) && list.passes(row) }
	r, err := (&reader[T]{List: list}).until(ctx, kept)
	if err != nil {
		return found, ignoreNoList(err)
	}
	if i := slices.IndexFunc(r.rows, kept); i >= 0 {
		if row := list.decorate(r.rows[i]); access.Admits(ctx, row) {
			found = row
		}
	}
	return found, nil
}

func ignoreNoList(err error) error {
	if errors.Is(err, ErrNoList) {
		return nil
	}
	return err
}
