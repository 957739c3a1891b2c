package paging

import (
	"context"
	"errors"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"billinggraph/graph/model"
	"billinggraph/internal/telemetry"
)

// Merged is one vendor list that holds the rows of several parents, such as the periods of many
// subscriptions. Reading it saves a call for each parent.
type Merged[T any] struct {
	Order Order[T]
	// Read returns a page of the list of these parents, or nil if there is no such page.
	Read func(ctx context.Context, parents []string, number int) (*model.Page[T], error)
	// ParentOf returns the parent of a row.
	ParentOf func(T) string
}

// ByParent returns each parent's rows. A parent that is not in the result has to be read alone.
func (m Merged[T]) ByParent(ctx context.Context, parents []string) (map[string][]T, error) {
	first, err := m.Read(ctx, parents, 1)
	if err != nil {
		return nil, err
	}
	// A parent with very many rows would make the others wait for its pages, so it is left to be read alone.
	if long := m.dominant(first.Rows); long != "" && pagesAfter(first) > 2 && len(parents) > 2 {
		parents = slices.DeleteFunc(slices.Clone(parents), func(id string) bool { return id == long })
		if first, err = m.Read(ctx, parents, 1); err != nil {
			return nil, err
		}
	}
	rows, ok, err := Rest(ctx, m.Order, len(parents), first, func(ctx context.Context, number int) (*model.Page[T], error) {
		return m.Read(ctx, parents, number)
	})
	if !ok {
		return nil, err
	}
	lists := make(map[string][]T, len(parents))
	for _, parent := range parents {
		lists[parent] = nil
	}
	for _, row := range rows {
		lists[m.ParentOf(row)] = append(lists[m.ParentOf(row)], row)
	}
	return lists, nil
}

// dominant returns the parent whose rows fill more than half a page, or "" if there is none.
func (m Merged[T]) dominant(rows []T) string {
	counts := map[string]int{}
	for _, row := range rows {
		parent := m.ParentOf(row)
		counts[parent]++
		if counts[parent] > model.PageSize/2 {
			return parent
		}
	}
	return ""
}

var errTooLong = errors.New("a list with no total has taken a read for each parent already")

// Rest returns all rows of a merged list, given its first page. ok is false if each parent should be read
// alone instead: that takes fewer calls, or the merged pages contradict each other.
func Rest[T any](ctx context.Context, order Order[T], parents int, first *model.Page[T],
	readPage func(ctx context.Context, number int) (*model.Page[T], error),
) (rows []T, ok bool, err error) {
	if first.Whole() {
		return first.Rows, true, nil
	}
	if pagesAfter(first) >= parents {
		return nil, false, nil
	}
	firstReadAt := time.Now()
	read := func(ctx context.Context, number int, after time.Time) (Snapshot[T], error) {
		if number == 1 && after.IsZero() {
			return Snapshot[T]{Page: *first, ReadAt: firstReadAt}, nil
		}
		if first.Total == nil && number > parents {
			return Snapshot[T]{}, errTooLong
		}
		readAt := time.Now()
		page, err := readPage(ctx, number)
		if err != nil || page == nil {
			return Snapshot[T]{ReadAt: readAt}, err
		}
		return Snapshot[T]{Page: *page, ReadAt: readAt}, nil
	}
	rows, err = readAll(ctx, List[T]{Order: order, Read: read})
	if errors.Is(err, errTooLong) || err != nil && model.Coded(err).Code == model.UpstreamInvalid {
		return nil, false, nil
	}
	return rows, err == nil, err
}

func pagesAfter[T any](first *model.Page[T]) int {
	if first.Total == nil {
		return 0
	}
	return (*first.Total - 1) / model.PageSize
}

// FirstPage returns the first page of a list that has these rows.
func FirstPage[T any](rows []T) *model.Page[T] {
	return &model.Page[T]{Rows: rows[:min(len(rows), model.PageSize)], Total: new(len(rows))}
}

// Concat reads several lists whole and at once, for a list that the vendor cannot give as one. The rows are
// checked for ownership when that list is read.
func Concat[P, T any](ctx context.Context, parts []P, listOf func(P) (List[T], error)) ([]T, error) {
	rows := make([][]T, len(parts))
	var group errgroup.Group
	for i, part := range parts {
		group.Go(func() (err error) {
			defer telemetry.Recovered(&err)
			list, err := listOf(part)
			if err == nil {
				rows[i], err = readAll(ctx, list)
			}
			return err
		})
	}
	err := group.Wait()
	return slices.Concat(rows...), err
}
