package loaders

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/maypok86/otter/v2"

	"billinggraph/graph/model"
	"billinggraph/internal/fetch"
	"billinggraph/internal/paging"
	"billinggraph/upstream"
	"billinggraph/upstream/surecart"
)

// set is a filter's sorted values as text, so that a dataloader's key can hold them: "(a,b,)". The set
// "*" is no filter, and "()" matches nothing.
type set string

func setOf[T ~string](values []T) set {
	if values == nil {
		return "*"
	}
	var text strings.Builder
	for _, value := range values {
		text.WriteString(string(value) + ",")
	}
	return set("(" + text.String() + ")")
}

func valuesOf[T ~string](s set) []T {
	if s == "*" {
		return nil
	}
	values := []T{}
	for value := range strings.FieldsFuncSeq(string(s[1:len(s)-1]), func(r rune) bool { return r == ',' }) {
		values = append(values, T(value))
	}
	return values
}

// listKey is a page of a filtered list of subscriptions or of periods.
type listKey struct {
	ids set
	// parents is the customers of subscriptions, or the subscriptions of periods.
	parents set
	// status and liveMode ("true", "false" or "") are empty for periods, which have no such filters.
	status   set
	liveMode string
	expand   surecart.Expansions
	page     int
}

// of and at return the key with other parents, and at another page.
func (k listKey) of(parents []string) listKey { k.parents = setOf(parents); return k }
func (k listKey) at(page int) listKey         { k.page = page; return k }

// listName is the name that the list's cursors are made with, so it never changes.
func (k listKey) listName() string {
	if k.status == "" {
		return string("periods " + k.ids + " " + k.parents)
	}
	return strings.TrimSpace(string("subscriptions "+k.ids+" "+k.parents+" "+k.status) + " " + k.liveMode)
}

func (k listKey) Name() string {
	return strings.TrimPrefix(k.listName(), "periods * ") + " " + strconv.Itoa(int(k.expand)) + " " + strconv.Itoa(k.page)
}

// resource is subscriptions or periods: records that are read both by id and as filtered lists.
type resource[T any] struct {
	order    paging.Order[*T]
	parentOf func(*T) string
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
		Tags: listTags(tagsOf), InFlightTag: tagAnyEvent,
	})}
	r.longLists = otter.Must(&otter.Options[string, struct{}]{MaximumSize: 10_000})
	return r
}

// unbatched is false only for the first page of one parent's list, unless that is known to be long.
func (r *resource[T]) unbatched(k listKey) bool {
	parents := valuesOf[string](k.parents)
	if len(parents) != 1 || k.page != 1 {
		return true
	}
	_, isLong := r.longLists.GetIfPresent(parents[0])
	return isLong
}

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

// readFirstPages reads the lists of several parents as one merged list. Keys with different filters
// still share the call: it then has none, and each key's is applied here.
func (r *resource[T]) readFirstPages(ctx context.Context, options upstream.Options, keys []listKey) (map[listKey]*model.Page[*T], error) {
	shared, parentKeys := keys[0], make([]idKey, len(keys))
	for i, k := range keys {
		parentKeys[i] = idKey{valuesOf[string](k.parents)[0], k.expand}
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

// list returns the list that a key filters, whatever its page. A list by ids, or of more parents than
// one call takes, is read whole and merged here.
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
		r.byID.start(ctx, idKey{id, key.expand})
	}
	for _, id := range ids {
		row, err := r.byID.load(ctx, idKey{id, key.expand})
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
