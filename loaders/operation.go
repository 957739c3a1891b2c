package loaders

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/99designs/gqlgen/graphql"

	"billinggraph/graph/model"
	"billinggraph/internal/cache"
	"billinggraph/upstream/surecart"
)

// maxCalls is the most vendor calls that one operation may cause.
const maxCalls = 250

// Operation is what the loaders keep for one GraphQL operation.
type Operation struct {
	fresh   bool
	started time.Time
	share   *share
	leave   func()
	links   func() surecart.Links
	done    <-chan struct{}
	stop    context.CancelCauseFunc

	calls atomic.Int32

	mu       sync.Mutex
	memo     map[memoKey]any // a *flight of the loader's type
	families map[string]*family
	readAt   time.Time
	tags     map[string]bool
}

type memoKey struct{ loader, key string }

type operationKey struct{}

// Begin returns a context in which to run an operation. Operations with the same caller, if it is
// not empty, have one share of the vendors between them. With fresh, it reads nothing from the cache.
// End the operation when it has been answered.
func (l *Loaders) Begin(ctx context.Context, query *graphql.OperationContext, caller string, fresh bool) (context.Context, *Operation) {
	ctx, stop := context.WithCancelCause(ctx)
	op := &Operation{
		fresh:   fresh,
		links:   sync.OnceValue(func() surecart.Links { return linksIn(query, query.Operation.SelectionSet) }),
		done:    ctx.Done(),
		stop:    stop,
		memo:    map[memoKey]any{},
		started: time.Now(),
	}
	op.readAt = op.started
	op.share, op.leave = l.shares.enter(caller)
	return context.WithValue(ctx, operationKey{}, op), op
}

func operationOf(ctx context.Context) *Operation { return ctx.Value(operationKey{}).(*Operation) }

// End lets reads that only this operation waits for be given up.
func (op *Operation) End() {
	op.stop(nil)
	op.leave()
}

// Calls returns how many vendor calls were made for the operation, shared ones included.
func (op *Operation) Calls() int { return int(op.calls.Load()) }

// Metadata returns the age of the oldest read so far, and what would outdate any of them.
func (op *Operation) Metadata() cache.Metadata {
	op.mu.Lock()
	defer op.mu.Unlock()
	return cache.Metadata{ReadAt: op.readAt, Tags: slices.Collect(maps.Keys(op.tags))}
}

func (op *Operation) note(stamp cache.Metadata) {
	op.mu.Lock()
	defer op.mu.Unlock()
	if !stamp.ReadAt.IsZero() && stamp.ReadAt.Before(op.readAt) {
		op.readAt = stamp.ReadAt
	}
	for _, tag := range stamp.Tags {
		if op.tags == nil {
			op.tags = map[string]bool{}
		}
		op.tags[tag] = true
	}
}

func (op *Operation) ended() bool {
	select {
	case <-op.done:
		return true
	default:
		return false
	}
}

// spend counts a call, unless the operation has ended or this call is one too many and ends it.
func (op *Operation) spend() bool {
	if op.ended() {
		return false
	}
	if op.calls.Add(1) > maxCalls {
		op.calls.Add(-1)
		op.stop(model.Errorf(model.TooComplex, "the operation needs at least %d vendor calls; the limit is %d", maxCalls+1, maxCalls))
		return false
	}
	return true
}
