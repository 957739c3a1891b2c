package loaders

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/graph-gophers/dataloader/v7"
	"github.com/prometheus/client_golang/prometheus"

	"billinggraph/internal/telemetry"
	"billinggraph/upstream"
)

const (
	// window is how long the dataloader gathers keys.
	window = time.Millisecond
	// maxWindows bounds how long a batch stays open only because keys keep coming.
	maxWindows = 15
	maxBatch   = 100
	// maxParts bounds the calls spent on a spoiled batch. It finds two bad keys in a full one.
	maxParts = 30
)

// answers gives a batch's value for one of its keys. If ok is false, the batch could not tell, and
// the key is read alone, so that the others need not wait for it.
type answers[K, V any] func(K) (value V, ok bool)

// batcher gathers keys from all operations into shared vendor calls.
//
// The dataloader gathers for one short window, and its batches wait in a queue for the vendor's next
// turn. The call's keys are taken only when that turn has come, so batches grow with load.
type batcher[K, V any] struct {
	*core
	vendor   *upstream.Client
	endpoint string
	// read must be able to tell for a batch of one key.
	read   func(context.Context, []K) (answers[K, V], error)
	gather *dataloader.Loader[*ticket[K, V], V]
	sizes  prometheus.Observer

	waiting  atomic.Int32 // tickets in the dataloader or the queue
	mu       sync.Mutex
	queue    []*ticket[K, V]
	draining bool
}

type ticket[K, V any] struct {
	ctx   context.Context
	party *party
	key   K
	// rank is how many full batches its caller has waiting already. Lower ranks go first.
	rank   int32
	result chan *dataloader.Result[V]
}

var errReadAlone = errors.New("the batch could not tell")

func newBatcher[K, V any](c *core, vendor *upstream.Client, kind, endpoint string, read func(context.Context, []K) (answers[K, V], error)) *batcher[K, V] {
	b := &batcher[K, V]{core: c, vendor: vendor, endpoint: endpoint, read: read, sizes: c.Telemetry.BatchSize.WithLabelValues(kind)}
	b.gather = dataloader.NewBatchedLoader(b.enqueue,
		dataloader.WithWait[*ticket[K, V], V](window),
		dataloader.WithBatchCapacity[*ticket[K, V], V](maxBatch),
		dataloader.WithInputCapacity[*ticket[K, V], V](maxBatch),
		// Its own cache would keep values and errors for ever.
		dataloader.WithCache[*ticket[K, V], V](&dataloader.NoCache[*ticket[K, V], V]{}),
	)
	return b
}

// fetch is a fetcher.
func (b *batcher[K, V]) fetch(ctx context.Context, p *party, key K) (value V, err error) {
	ops := p.waiting()
	if len(ops) == 0 {
		return value, errAbandoned
	}
	own := &ops[0].share.batchedKeys
	ahead := own.Add(1) - 1
	defer own.Add(-1)
	b.waiting.Add(1)
	value, err = b.gather.Load(ctx, &ticket[K, V]{
		ctx: ctx, party: p, key: key,
		rank:   ahead / maxBatch,
		result: make(chan *dataloader.Result[V], 1),
	})()
	if errors.Is(err, errReadAlone) {
		return b.fetchAlone(ctx, p, key)
	}
	return value, err
}

// fetchAlone is a fetcher that does not wait for a batch.
func (b *batcher[K, V]) fetchAlone(ctx context.Context, p *party, key K) (V, error) {
	return alone(b.vendor, func(ctx context.Context, key K) (value V, err error) {
		answer, err := b.read(ctx, []K{key})
		if err == nil {
			value, _ = answer(key)
		}
		return value, err
	})(ctx, p, key)
}

// enqueue is the dataloader's batch function.
func (b *batcher[K, V]) enqueue(_ context.Context, tickets []*ticket[K, V]) []*dataloader.Result[V] {
	b.mu.Lock()
	b.queue = append(b.queue, tickets...)
	if !b.draining {
		b.draining = true
		go b.drain()
	}
	b.mu.Unlock()

	results := make([]*dataloader.Result[V], len(tickets))
	for i, t := range tickets {
		results[i] = <-t.result
	}
	return results
}

// drain starts a call at each turn, until the queue is empty.
func (b *batcher[K, V]) drain() {
	for more := true; more; {
		b.settle()
		ctx, cancel := context.WithTimeout(b.lifetime, b.Timeout)
		turn, err := b.vendor.AwaitTurn(ctx, b.endpoint)
		cancel()
		var batch []*ticket[K, V]
		batch, more = b.take()
		switch {
		case err != nil:
			fail(batch, err)
		case len(batch) == 0:
			turn.Release()
		default:
			go b.call(turn, batch)
		}
	}
}

// settle waits until keys stop coming, since one level of a query can take longer than a window to
// ask for all of its keys. A lone key does not wait.
func (b *batcher[K, V]) settle() {
	before := 1
	for range maxWindows {
		b.mu.Lock()
		queued, waiting := len(b.queue), int(b.waiting.Load())
		b.mu.Unlock()
		if queued >= maxBatch || queued == waiting && waiting == before {
			return
		}
		before = waiting
		time.Sleep(window)
	}
}

// take removes the next batch from the queue, leaving out those whom nobody waits for.
func (b *batcher[K, V]) take() (batch []*ticket[K, V], more bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	slices.SortStableFunc(b.queue, func(x, y *ticket[K, V]) int { return cmp.Compare(x.rank, y.rank) })
	b.queue = slices.DeleteFunc(b.queue, func(t *ticket[K, V]) bool {
		switch {
		case t.ctx.Err() != nil || len(t.party.waiting()) == 0:
			t.result <- &dataloader.Result[V]{Error: cmp.Or(t.ctx.Err(), errAbandoned)}
		case len(batch) < maxBatch:
			batch = append(batch, t)
		default:
			return false
		}
		b.waiting.Add(-1)
		return true
	})
	b.draining = len(b.queue) > 0
	return batch, b.draining
}

func (b *batcher[K, V]) call(turn *upstream.Turn, batch []*ticket[K, V]) {
	defer turn.Release()
	ctx, cancel := b.detach(batch[0].ctx)
	defer cancel()
	b.sizes.Observe(float64(len(batch)))
	ctx = turn.Offer(ctx)
	// A batch that one key or one row may have spoiled is halved until that key fails alone.
	parts := [][]*ticket[K, V]{batch}
	for i := 0; i < len(parts); i++ {
		switch part, err := parts[i], b.answer(ctx, parts[i]); {
		case err == nil:
		case len(part) > 1 && len(parts) < maxParts && upstream.MayBeOneRecord(err):
			parts = append(parts, part[:len(part)/2], part[len(part)/2:])
			if i == 0 {
				ctx = upstream.Searching(ctx)
			}
		default:
			fail(part, err)
		}
	}
}

// answer gives each ticket its result, or none of them and an error.
func (b *batcher[K, V]) answer(ctx context.Context, batch []*ticket[K, V]) (err error) {
	defer telemetry.Recovered(&err)
	keys, meter := make([]K, len(batch)), make(parties, len(batch))
	for i, t := range batch {
		keys[i], meter[i] = t.key, t.party
	}
	answer, err := b.read(upstream.WithMeter(ctx, meter), keys)
	if err != nil {
		return err
	}
	results := make([]dataloader.Result[V], len(batch))
	for i, t := range batch {
		var ok bool
		if results[i].Data, ok = answer(t.key); !ok {
			results[i].Error = errReadAlone
		}
	}
	for i, t := range batch {
		t.result <- &results[i]
	}
	return nil
}

func fail[K, V any](batch []*ticket[K, V], err error) {
	for _, t := range batch {
		t.result <- &dataloader.Result[V]{Error: err}
	}
}
