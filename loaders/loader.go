package loaders

import (
	"context"
	"time"

	"github.com/graph-gophers/dataloader/v7"

	"billinggraph/graph/model"
	"billinggraph/internal/fetch"
	"billinggraph/internal/paging"
)

// How long a dataloader gathers keys. A full batch leaves at once.
const (
	// shortWait is for keys from arguments, which all come within microseconds.
	shortWait = time.Millisecond
	// longWait is for keys from the rows of a list, which come as fast as gqlgen gets through the rows.
	longWait = 8 * time.Millisecond
)

// loader is one kind of read. It gives each request its own dataloaders over one shared source.
type loader[K fetch.Key, V any] struct {
	source *fetch.Source[K, V]
	wait   time.Duration
}

// dataloaders is a loader's state in one request. A key that the vendor cannot batch goes to single,
// whose capacity of one spares it the wait. Both have the same cache, which is the request's memo.
type dataloaders[K comparable, V any] struct {
	memo            dataloader.Cache[K, V]
	single, batched *dataloader.Loader[K, V]
}

func newDataloader[K comparable, V any](
	batch dataloader.BatchFunc[K, V], memo dataloader.Cache[K, V], capacity int, wait time.Duration,
) *dataloader.Loader[K, V] {
	return dataloader.NewBatchedLoader(batch, dataloader.WithCache(memo), dataloader.WithWait[K, V](wait),
		dataloader.WithBatchCapacity[K, V](capacity), dataloader.WithInputCapacity[K, V](capacity))
}

func (l *loader[K, V]) in(ctx context.Context) *dataloaders[K, fetch.Result[V]] {
	return perRequest(ctx, l, func(op *Operation) *dataloaders[K, fetch.Result[V]] {
		batch := func(_ context.Context, keys []K) []*dataloader.Result[fetch.Result[V]] {
			results := make([]*dataloader.Result[fetch.Result[V]], len(keys))
			for i, result := range l.source.Fetch(op.Operation, keys, time.Time{}) {
				results[i] = &dataloader.Result[fetch.Result[V]]{Data: result}
			}
			return results
		}
		d := &dataloaders[K, fetch.Result[V]]{memo: dataloader.NewCache[K, fetch.Result[V]]()}
		d.single = newDataloader(batch, d.memo, 1, shortWait)
		if l.source.ReadMany != nil {
			d.batched = newDataloader(batch, d.memo, fetch.MaxBatch, l.wait)
		}
		return d
	})
}

// has reports whether the key is in the memo, where it first puts a value that this process has cached.
func (l *loader[K, V]) has(ctx context.Context, key K) bool {
	d := l.in(ctx)
	if _, ok := d.memo.Get(ctx, key); ok {
		return true
	}
	result, ok := l.source.Peek(operationOf(ctx).Operation, key)
	if ok {
		d.single.Prime(ctx, key, result)
	}
	return ok
}

// start begins to load a key and returns at once. To prefetch, call it and ignore the thunk.
func (l *loader[K, V]) start(ctx context.Context, key K) dataloader.Thunk[fetch.Result[V]] {
	if !l.has(ctx, key) && l.source.Batches(key) {
		return l.in(ctx).batched.Load(ctx, key)
	}
	return l.in(ctx).single.Load(ctx, key)
}

// await waits for a key's result, and counts it as used.
func (l *loader[K, V]) await(ctx context.Context, key K) (fetch.Result[V], error) {
	result, err := l.start(ctx, key)()
	if err == nil { // else the batch function panicked
		_, err = result.Use(operationOf(ctx).Operation)
	}
	return result, err
}

func (l *loader[K, V]) load(ctx context.Context, key K) (V, error) {
	result, err := l.await(ctx, key)
	return result.Value, err
}

// prime puts a value that came with another read in the memo.
func (l *loader[K, V]) prime(ctx context.Context, key K, value V) {
	var result fetch.Result[V]
	result.Value = value
	l.in(ctx).single.Prime(ctx, key, result)
}

// readPage is a paging.List's Read. If the page in the memo is too old for paging, it reads it again.
func readPage[K fetch.Key, T any](
	ctx context.Context, l *loader[K, *model.Page[T]], key K, number int, after time.Time,
) (paging.Snapshot[T], error) {
	result, err := l.await(ctx, key)
	if err == nil && !after.IsZero() && (result.Cached || !result.ReadAt.After(after)) {
		op := operationOf(ctx).Operation
		result = l.source.Fetch(op, []K{key}, after)[0]
		l.in(ctx).single.Clear(ctx, key).Prime(ctx, key, result)
		_, err = result.Use(op)
	}
	page := paging.Snapshot[T]{ReadAt: result.ReadAt, Cached: result.Cached}
	switch {
	case err != nil:
		return page, err
	case result.Value != nil:
		page.Page = *result.Value
	case number == 1: // a later page that the vendor cannot find is only past the end
		return page, paging.ErrNoList
	}
	return page, nil
}
