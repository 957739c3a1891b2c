package loaders

import (
	"context"
	"errors"
	"sync"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/cache"
	"billinggraph/internal/paging"
	"billinggraph/internal/telemetry"
	"billinggraph/upstream"
)

// key is what to read. Its name tells it from every other key of its loader.
type key interface{ name() string }

// loader serves one kind of read.
type loader[K key, V any] struct {
	*core
	kind  string
	shelf *cache.Typed[V]
	fetch fetcher[K, V]
	// tags, if set, names the webhook events that would outdate a value.
	tags func(K, V) []string

	mu     sync.Mutex
	flying map[string]*flight[V]
}

func newLoader[K key, V any](c *core, vendor *upstream.Client, kind string, fetch fetcher[K, V], tags func(K, V) []string) *loader[K, V] {
	return &loader[K, V]{
		core: c, kind: kind, fetch: fetch, tags: tags,
		shelf:  cache.NewTyped[V](c.Cache, vendor.Account, kind),
		flying: map[string]*flight[V]{},
	}
}

// flight is one read, under way or ended.
type flight[V any] struct {
	party
	started time.Time
	live    bool // it does not look in the cache
	done    chan struct{}

	// These are set once done is closed.
	entry  *cache.Entry[V]
	cached bool
	err    error
}

var landed = func() chan struct{} {
	done := make(chan struct{})
	close(done)
	return done
}()

func (l *loader[K, V]) load(ctx context.Context, k K) (value V, err error) {
	f, err := l.await(ctx, k, l.begin(ctx, k, time.Time{}, nil))
	if err != nil {
		return value, err
	}
	return f.entry.Value, nil
}

// loadAll starts every read before it waits for any, so that they share a batch.
func (l *loader[K, V]) loadAll(ctx context.Context, keys []K) ([]V, error) {
	flights := make([]*flight[V], len(keys))
	for i, k := range keys {
		flights[i] = l.begin(ctx, k, time.Time{}, nil)
	}
	values := make([]V, len(keys))
	for i, k := range keys {
		f, err := l.await(ctx, k, flights[i])
		if err != nil {
			return nil, err
		}
		values[i] = f.entry.Value
	}
	return values, nil
}

// prime tells the operation's memo of a value that came with another read.
func (l *loader[K, V]) prime(ctx context.Context, k K, value V) {
	op, slot := operationOf(ctx), memoKey{l.kind, k.name()}
	op.mu.Lock()
	defer op.mu.Unlock()
	if op.memo[slot] == nil {
		op.memo[slot] = &flight[V]{done: landed, entry: &cache.Entry[V]{Value: value}}
	}
}

// begin returns the flight that will answer for k. If after is not zero, it is a vendor read that
// started since then. It is never the abandoned one.
func (l *loader[K, V]) begin(ctx context.Context, k K, after time.Time, abandoned *flight[V]) *flight[V] {
	op, name := operationOf(ctx), k.name()
	op.mu.Lock()
	defer op.mu.Unlock()
	slot := memoKey{l.kind, name}
	f, ok := op.memo[slot].(*flight[V])
	if ok && f != abandoned && (after.IsZero() || f.live && f.started.After(after)) {
		return f
	}
	live := op.fresh || !after.IsZero() || abandoned != nil && abandoned.live
	f = nil
	if !live {
		if entry := l.shelf.Peek(name); entry != nil {
			f = &flight[V]{done: landed, entry: entry, cached: true}
		}
	}
	if f == nil {
		f = l.board(ctx, op, k, name, live)
	}
	op.memo[slot] = f
	return f
}

// board joins the read that is under way for this key, or starts one.
func (l *loader[K, V]) board(ctx context.Context, op *Operation, k K, name string, live bool) *flight[V] {
	l.mu.Lock()
	defer l.mu.Unlock()
	f := l.flying[name]
	if f != nil && !live && l.joinable(f, op) {
		f.join(op)
		return f
	}
	f = &flight[V]{started: time.Now(), live: live, done: make(chan struct{})}
	f.join(op)
	l.flying[name] = f
	go func() {
		f.err = l.fly(ctx, op, f, k, name)
		l.mu.Lock()
		if l.flying[name] == f {
			delete(l.flying, name)
		}
		l.mu.Unlock()
		close(f.done)
	}()
	return f
}

// joinable is false for a read that began before a webhook, that waits in another caller's queue, or
// that is older than an answer may be. Even with the cache off, reads within a second are shared.
func (l *loader[K, V]) joinable(f *flight[V], op *Operation) bool {
	queue := f.queuedIn.Load()
	return (queue == nil || queue == op.share) && time.Since(f.started) < max(l.Cache.TTL(), time.Second) &&
		(l.tags == nil || !l.Cache.IsInvalidated(cache.Metadata{ReadAt: f.started, Tags: []string{tagAnyEvent}}))
}

func (l *loader[K, V]) fly(from context.Context, first *Operation, f *flight[V], k K, name string) (err error) {
	defer telemetry.Recovered(&err)
	ctx, cancel := l.detach(from)
	defer cancel()
	if !f.live {
		if f.entry = l.shelf.Get(ctx, name); f.entry != nil {
			f.cached = true
			return nil
		}
	}
	value, err := l.fetch(ctx, &f.party, k)
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return errAbandoned // those who joined later still have time
	} else if err != nil {
		return err
	}
	f.entry = &cache.Entry[V]{Metadata: cache.Metadata{ReadAt: f.started}, Value: value}
	if !l.Cache.Enabled() {
		return nil
	}
	if l.tags != nil {
		f.entry.Tags = l.tags(k, value)
	}
	// Its own tag lets a fresh read drop the older copies on other replicas, and the answers made of them.
	own := l.shelf.Tag(name)
	f.entry.Tags = append(f.entry.Tags, own)
	if l.shelf.Put(ctx, name, f.entry); first.fresh {
		_ = l.Cache.Invalidate(ctx, []string{own}, first.started.Add(-time.Nanosecond))
	}
	return nil
}

// await returns f once it has ended well, or the flight that took its place.
func (l *loader[K, V]) await(ctx context.Context, k K, f *flight[V]) (*flight[V], error) {
	for {
		select {
		case <-f.done: // what is in hand is served even when time is up
		default:
			select {
			case <-f.done:
			case <-ctx.Done():
				return nil, context.Cause(ctx)
			}
		}
		switch {
		case f.err == nil:
			operationOf(ctx).note(f.entry.Metadata)
			return f, nil
		case !errors.Is(f.err, errAbandoned):
			return nil, f.err
		case ctx.Err() != nil:
			return nil, context.Cause(ctx)
		}
		f = l.begin(ctx, k, time.Time{}, f)
	}
}

// pages makes a list's Read of a loader of its pages.
func pages[K key, T any](l *loader[K, *model.Page[T]], keyOf func(number int) K) func(context.Context, int, time.Time) (paging.Snapshot[T], error) {
	return func(ctx context.Context, number int, after time.Time) (paging.Snapshot[T], error) {
		k := keyOf(number)
		f, err := l.await(ctx, k, l.begin(ctx, k, after, nil))
		switch {
		case err != nil:
			return paging.Snapshot[T]{}, err
		case f.entry.Value == nil && number == 1:
			return paging.Snapshot[T]{}, paging.ErrNoList
		}
		page := paging.Snapshot[T]{ReadAt: f.entry.ReadAt, Cached: f.cached}
		if f.entry.Value != nil { // else it is a page past the end, which the vendor could not find
			page.Page = *f.entry.Value
		}
		return page, nil
	}
}
