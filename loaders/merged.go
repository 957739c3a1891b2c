package loaders

import (
	"context"
	"errors"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"billinggraph/graph/model"
	"billinggraph/internal/paging"
	"billinggraph/internal/telemetry"
)

// merged is a vendor list that holds the rows of several parents.
type merged[T any] struct {
	order paging.Order[T]
	read  func(ctx context.Context, number int) (*model.Page[T], error)
}

var errTooLong = errors.New("a list with no total has taken a read for each parent already")

// rest returns all rows, given the first page. ok is false if one read for each parent is cheaper,
// or if the pages do not fit together, which need not be so for each parent's own.
func (m merged[T]) rest(ctx context.Context, first *model.Page[T], parents int) (rows []T, ok bool, err error) {
	if first.Whole() {
		return first.Rows, true, nil
	}
	if pagesAfterFirst(first) >= parents {
		return nil, false, nil
	}
	firstReadAt := time.Now()
	rows, err = paging.All(ctx, paging.List[T]{
		Order: m.order,
		Read: func(ctx context.Context, number int, after time.Time) (paging.Snapshot[T], error) {
			if number == 1 && after.IsZero() {
				return paging.Snapshot[T]{Page: *first, ReadAt: firstReadAt}, nil
			}
			if first.Total == nil && number > parents {
				return paging.Snapshot[T]{}, errTooLong
			}
			readAt := time.Now()
			page, err := m.read(ctx, number)
			if err != nil || page == nil {
				return paging.Snapshot[T]{ReadAt: readAt}, err
			}
			return paging.Snapshot[T]{Page: *page, ReadAt: readAt}, nil
		},
	})
	if errors.Is(err, errTooLong) || err != nil && model.Coded(err).Code == model.UpstreamInvalid {
		return nil, false, nil
	}
	return rows, err == nil, err
}

func pagesAfterFirst[T any](first *model.Page[T]) int {
	if first.Total == nil {
		return 0
	}
	return (*first.Total - 1) / model.PageSize
}

// byParent reads the lists of several parents through one filter. A parent that is not in the
// result has to be read alone.
func byParent[T any](ctx context.Context, parents []string, order paging.Order[T], parentOf func(T) string,
	read func(ctx context.Context, parents []string, number int) (*model.Page[T], error),
) (map[string][]T, error) {
	first, err := read(ctx, parents, 1)
	if err != nil {
		return nil, err
	}
	// One very long list would make everyone wait for its pages, so the rest go on without it.
	if long := dominant(first.Rows, parentOf); long != "" && pagesAfterFirst(first) > 2 && len(parents) > 2 {
		parents = slices.DeleteFunc(slices.Clone(parents), func(id string) bool { return id == long })
		if first, err = read(ctx, parents, 1); err != nil {
			return nil, err
		}
	}
	rows, ok, err := merged[T]{order, func(ctx context.Context, number int) (*model.Page[T], error) {
		return read(ctx, parents, number)
	}}.rest(ctx, first, len(parents))
	if !ok {
		return nil, err
	}
	lists := make(map[string][]T, len(parents))
	for _, parent := range parents {
		lists[parent] = nil
	}
	for _, row := range rows {
		lists[parentOf(row)] = append(lists[parentOf(row)], row)
	}
	return lists, nil
}

// dominant returns the parent of more than half a page of rows, or "".
func dominant[T any](rows []T, parentOf func(T) string) string {
	counts := map[string]int{}
	for _, row := range rows {
		if counts[parentOf(row)]++; counts[parentOf(row)] > model.PageSize/2 {
			return parentOf(row)
		}
	}
	return ""
}

func firstPage[T any](rows []T) *model.Page[T] {
	return &model.Page[T]{Rows: rows[:min(len(rows), model.PageSize)], Total: new(len(rows))}
}

// concatenate reads several lists whole, side by side, for a list that the vendor cannot give as one.
func concatenate[P, T any](ctx context.Context, parts []P, listOf func(P) (paging.List[T], error)) ([]T, error) {
	rows := make([][]T, len(parts))
	var group errgroup.Group
	for i, part := range parts {
		group.Go(func() (err error) {
			defer telemetry.Recovered(&err)
			list, err := listOf(part)
			if err == nil {
				rows[i], err = paging.All(ctx, list)
			}
			return err
		})
	}
	err := group.Wait()
	return slices.Concat(rows...), err
}
