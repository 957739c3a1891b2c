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

// dataloaders is a loader's state in one request. A key that the vendor cannot batch goes to single, which
// has a capacity of one and so never waits. single and batched share one cache, the request's memo.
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

// pending waits for one key's result. A dataloader gives no value until its batch function returns, so the
// batch function returns a pending for each key, and a slow key holds up no other.
type pending[V any] = func() fetch.Result[V]

func (l *loader[K, V]) in(ctx context.Context) *dataloaders[K, pending[V]] {
	return perRequest(ctx, l, func(op *Operation) *dataloaders[K, pending[V]] {
		batch := func(_ context.Context, keys []K) []*dataloader.Result[pending[V]] {
			results := make([]*dataloader.Result[pending[V]], len(keys))
			for i, wait := range l.source.Start(op.Operation, keys, time.Time{}) {
				results[i] = &dataloader.Result[pending[V]]{Data: wait}
			}
			return results
		}
		d := &dataloaders[K, pending[V]]{memo: dataloader.NewCache[K, pending[V]]()}
		d.single = newDataloader(batch, d.memo, 1, shortWait)
		if l.source.ReadMany != nil {
			d.batched = newDataloader(batch, d.memo, fetch.MaxBatch, l.wait)
		}
		return d
	})
}

// remember puts a result in the memo, unless the key is there already.
func (l *loader[K, V]) remember(ctx context.Context, key K, result fetch.Result[V]) {
	l.in(ctx).single.Prime(ctx, key, func() fetch.Result[V] { return result })
}

// has reports whether loading the key would need no new read. If this process has the value cached, it
// copies it to the memo.
func (l *loader[K, V]) has(ctx context.Context, key K) bool {
	if _, ok := l.in(ctx).memo.Get(ctx, key); ok {
		return true
	}
	result, ok := l.source.Peek(operationOf(ctx).Operation, key)
	if ok {
		l.remember(ctx, key, result)
	}
	return ok
}

// start begins to load a key and returns at once. To prefetch, call it and ignore the thunk.
func (l *loader[K, V]) start(ctx context.Context, key K) dataloader.Thunk[pending[V]] {
	if !l.has(ctx, key) && l.source.Batches(key) {
		return l.in(ctx).batched.Load(ctx, key)
	}
	return l.in(ctx).single.Load(ctx, key)
}

// await waits for a key's result, and counts it as used.
func (l *loader[K, V]) await(ctx context.Context, key K) (fetch.Result[V], error) {
	wait, err := l.start(ctx, key)()
	if err != nil { // the batch function panicked
		return fetch.Result[V]{}, err
	}
	result := wait()
	_, err = result.Use(operationOf(ctx).Operation)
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
	l.remember(ctx, key, result)
}

// readPage is a paging.List's Read. If after is not zero, a page that is cached or no newer is read again.
func readPage[K fetch.Key, T any](
	ctx context.Context, l *loader[K, *model.Page[T]], key K, number int, after time.Time,
) (paging.Snapshot[T], error) {
	result, err := l.await(ctx, key)
	if err == nil && !after.IsZero() && (result.Cached || !result.ReadAt.After(after)) {
		op := operationOf(ctx).Operation
		result = l.source.Fetch(op, []K{key}, after)[0]
		l.in(ctx).single.Clear(ctx, key)
		l.remember(ctx, key, result)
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
