package fetch

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"billinggraph/internal/cache"
	"billinggraph/upstream"
)

// Policy is how one operation may read.
type Policy struct {
	// Caller names the caller, whose operations share one quota. If it is empty, the operation has its own.
	Caller string
	// Fresh reads nothing from the cache, and replaces what was there.
	Fresh bool
	// Urgent lets a key skip the queue if it is the only key passed to Start.
	Urgent bool
	// MaxCalls is the most vendor calls that the operation may cause. One more ends it with TooMany.
	MaxCalls int32
	TooMany  error
}

// Operation is one request's part in the reads that it shares with others. It holds no values, so a
// read in flight keeps none of a finished request's data alive.
type Operation struct {
	policy  Policy
	started time.Time
	quota   *quota
	ctx     context.Context
	stop    context.CancelCauseFunc
	sent    atomic.Int32 // calls, those of unused prefetches too

	// These describe the results that were used.
	mu              sync.Mutex
	calls           map[callID]bool
	readAt, expires time.Time
	tags            map[string]bool
}

// Begin starts an operation, and returns a context that ends with it.
func (f *Fetcher) Begin(ctx context.Context, policy Policy) (context.Context, *Operation) {
	now := time.Now()
	op := &Operation{policy: policy, started: now, readAt: now, calls: map[callID]bool{}, tags: map[string]bool{}}
	op.ctx, op.stop = context.WithCancelCause(ctx)
	op.quota = f.quotaOf(policy.Caller)
	return op.ctx, op
}

// End gives up the reads that are not sent yet and that no other operation waits for.
func (op *Operation) End() { op.stop(nil) }

// Use returns the value, and adds its calls, age and tags to the operation's. A prefetch that is never
// used adds nothing, so the cost cannot tell a missing record from someone else's.
func (r Result[V]) Use(op *Operation) (V, error) {
	op.add(r.calls, r.Metadata)
	return r.Value, r.Err
}

func (op *Operation) add(calls []callID, metadata cache.Metadata) {
	op.mu.Lock()
	defer op.mu.Unlock()
	for _, call := range calls {
		op.calls[call] = true
	}
	if !metadata.ReadAt.IsZero() && metadata.ReadAt.Before(op.readAt) {
		op.readAt = metadata.ReadAt
	}
	if !metadata.Expires.IsZero() && (op.expires.IsZero() || metadata.Expires.Before(op.expires)) {
		op.expires = metadata.Expires
	}
	for _, tag := range metadata.Tags {
		op.tags[tag] = true
	}
}

// Calls returns how many vendor calls the used results took, shared calls included. If the operation was
// stopped for exceeding MaxCalls, Calls returns MaxCalls, since some results were never used.
func (op *Operation) Calls() int {
	if op.sent.Load() > op.policy.MaxCalls {
		return int(op.policy.MaxCalls)
	}
	op.mu.Lock()
	defer op.mu.Unlock()
	return len(op.calls)
}

// Metadata returns the earliest read time and expiry of the results used, and the tags of them all.
func (op *Operation) Metadata() cache.Metadata {
	op.mu.Lock()
	defer op.mu.Unlock()
	return cache.Metadata{ReadAt: op.readAt, Expires: op.expires, Tags: slices.Collect(maps.Keys(op.tags))}
}

// admit reports whether a call may be sent for the operation. One call too many ends the operation.
func (op *Operation) admit() bool {
	if op.ctx.Err() != nil {
		return false
	}
	if op.sent.Add(1) > op.policy.MaxCalls {
		op.stop(op.policy.TooMany)
		return false
	}
	return true
}

// Meter returns a meter that counts calls for op and never stops one. It is for calls that bypass this
// package: PDF downloads, and writes, which go on after the operation has ended.
func Meter(op *Operation) upstream.Meter { return operationMeter{op} }

type operationMeter struct{ op *Operation }

func (m operationMeter) Spend() error {
	m.op.add([]callID{lastCall.Add(1)}, cache.Metadata{})
	return nil
}
