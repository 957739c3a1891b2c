package loaders

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"billinggraph/upstream"
)

var errAbandoned = errors.New("nobody waits for this read any more")

// party is the operations that wait for one read.
type party struct {
	mu  sync.Mutex
	ops []*Operation
	// queuedIn is set while the read waits behind its first caller's other reads.
	queuedIn atomic.Pointer[share]
}

func (p *party) join(op *Operation) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.ops = append(p.ops, op)
}

// waiting returns the members that have not ended.
func (p *party) waiting() []*Operation {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(p.ops), (*Operation).ended)
}

// parties is the upstream.Meter of a call that serves these reads.
type parties []*party

// Spend counts the call once for each operation that waits for it, and stops it if there is none.
func (ps parties) Spend() error {
	counted := map[*Operation]bool{}
	for _, p := range ps {
		for _, op := range p.waiting() {
			if !counted[op] && op.spend() {
				counted[op] = true
			}
		}
	}
	if len(counted) == 0 {
		return errAbandoned
	}
	return nil
}

// fetcher reads one key from the vendor for a party.
type fetcher[K, V any] func(ctx context.Context, p *party, key K) (V, error)

// alone makes a fetcher of a read that is not batched.
func alone[K, V any](vendor *upstream.Client, read func(context.Context, K) (V, error)) fetcher[K, V] {
	return func(ctx context.Context, p *party, key K) (value V, err error) {
		waiting := p.waiting()
		if len(waiting) == 0 {
			return value, errAbandoned
		}
		places := waiting[0].share.placesAt(vendor)
		select {
		case places <- struct{}{}:
		default:
			p.queuedIn.Store(waiting[0].share)
			select {
			case places <- struct{}{}:
				p.queuedIn.Store(nil)
			case <-waiting[0].done:
				return value, errAbandoned // the others, if there are any, start again
			case <-ctx.Done():
				return value, ctx.Err()
			}
		}
		defer func() { <-places }()
		return read(upstream.WithMeter(ctx, parties{p}), key)
	}
}
