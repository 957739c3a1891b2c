package loaders

import (
	"context"
	"slices"

	"billinggraph/graph/model"
	"billinggraph/internal/paging"
	"billinggraph/upstream"
)

// unbatched reports whether a page must be read by itself. Only the first page of one parent's list can
// share a call, and only if that list is not known to be long.
func (r *resource[T]) unbatched(k listKey) bool {
	parents := valuesOf[string](k.parents)
	if len(parents) != 1 || k.page != 1 {
		return true
	}
	_, isLong := r.longLists.GetIfPresent(parents[0])
	return isLong
}

// noteLength remembers a parent whose list needs several pages.
func (r *resource[T]) noteLength(parents []string, page *model.Page[*T]) {
	if len(parents) == 1 && page != nil && (page.Total == nil || *page.Total > model.PageSize) {
		r.longLists.Set(parents[0], struct{}{})
	}
}

func (r *resource[T]) readPage(ctx context.Context, options upstream.Options, k listKey) (*model.Page[*T], error) {
	page, err := r.read(ctx, options, k)
	r.noteLength(valuesOf[string](k.parents), page)
	return page, err
}

// readFirstPages reads the lists of several parents as one merged list. If the keys differ in status or
// liveMode, the call filters by neither, and each key's filter is applied here.
func (r *resource[T]) readFirstPages(ctx context.Context, options upstream.Options, keys []listKey) (map[listKey]*model.Page[*T], error) {
	shared, parentKeys := keys[0], make([]idKey, len(keys))
	for i, k := range keys {
		parentKeys[i] = idKey{id: valuesOf[string](k.parents)[0], expand: k.expand}
		if k.status != keys[0].status || k.liveMode != keys[0].liveMode {
			shared.status, shared.liveMode = "*", ""
		}
	}
	parents, expand := union(parentKeys)
	shared.expand = expand
	read := func(ctx context.Context, parents []string, number int) (*model.Page[*T], error) {
		return r.read(ctx, options, shared.of(parents).at(number))
	}
	lists, err := paging.Merged[*T]{Order: r.order, ParentOf: r.parentOf, Read: read}.ByParent(ctx, parents)
	pages := make(map[listKey]*model.Page[*T], len(keys))
	for i, k := range keys {
		if rows, ok := lists[parentKeys[i].id]; ok {
			matches := r.matcher(k)
			pages[k] = paging.FirstPage(slices.DeleteFunc(slices.Clone(rows), func(row *T) bool { return !matches(row) }))
		}
	}
	return pages, err
}
