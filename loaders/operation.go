package loaders

import (
	"context"
	"math"
	"sync"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/graph/model"
	"billinggraph/internal/fetch"
	"billinggraph/internal/lookahead"
)

// maxCalls is the most vendor calls that one operation may cause.
const maxCalls = 250

var errTooManyCalls = model.Errorf(model.TooComplex,
	"the operation needs at least %d vendor calls; the limit is %d. Ask for fewer rows, "+
		"leave out totalCount, or narrow a long list with its filters, such as startDate and endDate", maxCalls+1, maxCalls)

// Operation holds the dataloaders of one GraphQL operation.
type Operation struct {
	*fetch.Operation
	// Initial is the selections that are not deferred. Set it before the operation runs, if it defers any.
	Initial ast.SelectionSet

	query *graphql.OperationContext
	state sync.Map // see perRequest
}

type operationKey struct{}

// Begin returns a context in which to run an operation. Operations with the same non-empty caller share one
// quota of vendor calls. With fresh, and in any mutation, nothing is read from the cache. End the operation
// when its response is complete.
func (l *Loaders) Begin(ctx context.Context, query *graphql.OperationContext, caller string, fresh bool) (context.Context, *Operation) {
	op := &Operation{query: query, Initial: query.Operation.SelectionSet}
	isMutation := query.Operation.Operation == ast.Mutation
	ctx, op.Operation = l.fetcher.Begin(ctx, fetch.Policy{
		Caller:   caller,
		Fresh:    fresh || isMutation,
		Urgent:   isMutation,
		MaxCalls: maxCalls,
		TooMany:  errTooManyCalls,
	})
	return context.WithValue(ctx, operationKey{}, op), op
}

// BeginDownload is Begin for the reads behind a file, none of which come from the cache. It sets no limit on
// calls: there are a few, and one for each account that the caller's token names.
func (l *Loaders) BeginDownload(ctx context.Context, caller string) (context.Context, *Operation) {
	op := &Operation{}
	ctx, op.Operation = l.fetcher.Begin(ctx, fetch.Policy{Caller: caller, Fresh: true, MaxCalls: math.MaxInt32})
	return context.WithValue(ctx, operationKey{}, op), op
}

func operationOf(ctx context.Context) *Operation { return ctx.Value(operationKey{}).(*Operation) }

// lookAhead returns the field that is being resolved, with all its selections, deferred ones included.
func lookAhead(ctx context.Context) lookahead.Selection {
	op := operationOf(ctx)
	if graphql.GetOperationContext(ctx) == op.query { // nothing is deferred, so the field has it all
		return lookahead.Selection{lookahead.Of(op.query, graphql.GetFieldContext(ctx).Field)}
	}
	return op.find(ctx, op.query.Operation.SelectionSet)
}

// find returns the field that is being resolved, with only the selections that root has below it.
func (op *Operation) find(ctx context.Context, root ast.SelectionSet) lookahead.Selection {
	return lookahead.Selection{lookahead.Root(op.query, root)}.Find(graphql.GetFieldContext(ctx))
}

// perRequest returns the value that this operation keeps for owner, such as a loader's dataloaders.
// It creates the value on first use, since most operations need few of them.
func perRequest[O, T any](ctx context.Context, owner *O, create func(*Operation) *T) *T {
	op := operationOf(ctx)
	value, ok := op.state.Load(owner)
	if !ok {
		value, _ = op.state.LoadOrStore(owner, create(op))
	}
	return value.(*T)
}

// Forget discards the operation's dataloaders and their memos. In a mutation, which bypasses the cache too,
// later fields then read from the vendor.
func (l *Loaders) Forget(ctx context.Context) { operationOf(ctx).state.Clear() }
