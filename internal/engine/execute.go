package engine

import (
	"bytes"
	"context"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/internal/access"
	"billinggraph/internal/cache"
)

// maxCachedBytes is the largest response that is cached, so that no response can evict all others.
const maxCachedBytes = 4 << 20

func (e *Engine) execute(ctx context.Context, op *operation, key string, request Request, yield func(*Response) bool) {
	ctx, cancel := context.WithTimeout(access.WithCaller(ctx, request.Caller), e.Timeout)
	defer cancel()
	parts, whole := e.partsOf(op, request.Defer)
	start := op.start
	if parts != nil {
		start = (&estimator{Engine: e, emptyWindows: true}).fit(op.OperationContext, selectionsOf(parts)...).estimate
	}
	m := &meter{reservation: request.Memory, whole: whole.estimate}
	if err := m.add(ctx, start); err != nil {
		yield(Refuse(err))
		return
	}
	ctx, reads := e.Loaders.Begin(context.WithValue(ctx, meterKey{}, m), op.OperationContext, request.Caller.QuotaName(), request.Fresh)
	defer reads.End()
	cost := func() *Cost { return &Cost{Records: op.cost.records, VendorCalls: reads.Calls()} }

	if parts != nil {
		reads.Initial = parts[0].selections
		e.stream(ctx, op, parts, whole.workers, request.Defer, cost, yield)
		return
	}
	response := e.resolve(ctx, op.OperationContext)
	response.Cost, response.Mutation = cost(), op.isMutation()
	switch {
	case op.isMutation(): // it may have written, so it is never refused afterwards
	case request.Memory.Err() != nil:
		response = Refuse(request.Memory.Err())
	case len(response.Errors) == 0 && e.Cache.Enabled() && len(response.Data) <= maxCachedBytes:
		stored := cachedResponse{Data: bytes.Clone(response.Data), Records: op.cost.records, Defers: len(op.document.defers) > 0, Name: op.Operation.Name}
		e.responses.Put(ctx, key, &cache.Entry[cachedResponse]{Metadata: reads.Metadata(), Value: stored})
	}
	request.Memory.Shrink(len(response.Data)) // only that is left while it is written
	yield(response)
}

// partsOf returns the parts in which to send an operation, or nil to send it whole, and the estimate for that.
// Each part runs its parent fields again, so an operation whose parts would be too large together is sent whole.
func (e *Engine) partsOf(op *operation, format DeferFormat) ([]*part, runCost) {
	if format == DeferNone || op.isMutation() {
		return nil, op.cost
	}
	parts := op.split()
	if len(parts) < 2 {
		return nil, op.cost
	}
	est := &estimator{Engine: e}
	total := est.fit(op.OperationContext, selectionsOf(parts)...)
	if total.values > maxValues/2 || total.records > maxRecords || est.longestPath > maxDeferredPath {
		return nil, op.cost
	}
	total.bytes *= 2 // the parts' data is cut up and copied again
	return parts, total
}

func selectionsOf(parts []*part) []ast.SelectionSet {
	selections := make([]ast.SelectionSet, len(parts))
	for i, p := range parts {
		selections[i] = p.selections
	}
	return selections
}

// resolve runs an operation on gqlgen's executor.
func (e *Engine) resolve(ctx context.Context, query *graphql.OperationContext) (response *Response) {
	ctx = graphql.WithOperationContext(ctx, query)
	ctx = graphql.WithResponseContext(ctx, e.presenter(), query.RecoverFunc)
	defer func() { // gqlgen recovers from a panic in a field, but not while it writes the response
		if r := recover(); r != nil {
			graphql.AddError(ctx, panicError(ctx, r))
			response = &Response{Data: []byte("null"), Errors: graphql.GetErrors(ctx)}
		}
	}()
	result := e.Schema.Exec(ctx)(ctx)
	return &Response{Data: result.Data, Errors: graphql.GetErrors(ctx)}
}

// whileRunning starts no resolver once the operation has ended. Those that need no vendor would
// otherwise go on past its deadline.
func whileRunning(guard graphql.FieldMiddleware) graphql.FieldMiddleware {
	return func(ctx context.Context, next graphql.Resolver) (any, error) {
		if graphql.GetFieldContext(ctx).IsResolver && ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		return guard(ctx, next)
	}
}
