package loaders

import (
	"context"
	"slices"
	"time"

	"github.com/maypok86/otter/v2"

	"billinggraph/graph/model"
	"billinggraph/internal/fetch"
	"billinggraph/internal/paging"
	"billinggraph/upstream"
	"billinggraph/upstream/surecart"
)

// resource is subscriptions or periods: records that are read both by id and as filtered lists.
type resource[T any] struct {
	order paging.Order[*T]
	// parentOf returns a row's parent id (see listKey.parents). subscriptionOf returns its subscription's id.
	parentOf, subscriptionOf func(*T) string
	// read makes the vendor call for a key, and matcher returns the key's filter as a function.
	read    func(context.Context, upstream.Options, listKey) (*model.Page[*T], error)
	matcher func(listKey) func(*T) bool

	byID  *loader[idKey, *T]
	pages *loader[listKey, *model.Page[*T]]
	// longLists holds the parents whose lists are known to need several pages. They stay out of batches.
	longLists *otter.Cache[string, struct{}]
}

// withLoaders completes a resource. unfiltered is the key of all its records.
func (r *resource[T]) withLoaders(
	s *sureCartLoaders, name string, unfiltered listKey, pageWait time.Duration, tagsOf func(*T) []string,
) *resource[T] {
	readByID := func(ctx context.Context, options upstream.Options, ids []string, expand surecart.Expansions) ([]*T, error) {
		key := unfiltered
		key.ids, key.expand, key.page = setOf(ids), expand, 1
		page, err := r.read(ctx, options, key)
		if err != nil {
			return nil, err
		}
		return page.Rows, nil
	}
	r.byID = recordLoader(s, byIDs(name, r.order.ID, readByID), shortWait, tagsOf)
	r.pages = &loader[listKey, *model.Page[*T]]{wait: pageWait, source: fetch.NewSource(s.fetcher, fetch.Config[listKey, *model.Page[*T]]{
		Name: name + "s", Vendor: s.client.Client, ReadOne: r.readPage,
		Endpoint: name + "s", ReadMany: r.readFirstPages, Unbatched: r.unbatched,
		Tags: listTags(r.subscriptionOf), InFlightTags: anyEvent[listKey],
	})}
	r.longLists = otter.Must(&otter.Options[string, struct{}]{MaximumSize: 10_000})
	return r
}

// list returns the list that fits the key's filters, and ignores key.page. A list by ids, or of more parents
// than one call takes, is read whole and merged here.
func (r *resource[T]) list(ctx context.Context, key listKey) (_ paging.List[*T], err error) {
	var rows []*T
	switch parents := valuesOf[string](key.parents); {
	case key.parents == "()" || key.status == "()":
	case key.ids != "*":
		rows, err = r.loadAll(ctx, key)
	case len(parents) > surecart.MaxIDs:
		rows, err = paging.Concat(ctx, slices.Collect(slices.Chunk(parents, surecart.MaxIDs)), func(chunk []string) (paging.List[*T], error) {
			return r.list(ctx, key.of(chunk))
		})
	default:
		read := func(ctx context.Context, number int, after time.Time) (paging.Snapshot[*T], error) {
			return readPage(ctx, r.pages, key.at(number), number, after)
		}
		return paging.List[*T]{Name: key.listName(), Order: r.order, Read: read}, nil
	}
	return paging.Of(key.listName(), r.order, rows), err
}

// loadAll returns the records with the key's ids that exist and fit its other filters.
func (r *resource[T]) loadAll(ctx context.Context, key listKey) (rows []*T, _ error) {
	ids, matches := valuesOf[string](key.ids), r.matcher(key)
	for _, id := range ids { // all start before any is awaited, so that they share a batch
		r.byID.start(ctx, idKey{id: id, expand: key.expand})
	}
	for _, id := range ids {
		row, err := r.byID.load(ctx, idKey{id: id, expand: key.expand})
		if err != nil {
			return nil, err
		}
		if row != nil && matches(row) {
			rows = append(rows, row)
		}
	}
	return rows, nil
}

// sortKey is what SureCart sorts its lists by.
func sortKey(createdAt *model.DateTime) int64 {
	if createdAt == nil {
		return 0
	}
	return int64(*createdAt)
}
