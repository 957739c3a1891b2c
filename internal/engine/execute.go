package engine

import (
	"bytes"
	"context"

	"github.com/99designs/gqlgen/graphql"

	"billinggraph/internal/access"
	"billinggraph/internal/cache"
)

func (e *Engine) execute(ctx context.Context, op *operation, key string, request Request, yield func(*Response) bool) {
	ctx, cancel := context.WithTimeout(access.WithCaller(ctx, request.Caller), e.Timeout)
	defer cancel()
	ctx, reads := e.Loaders.Begin(ctx, op.OperationContext, callerName(request.Caller), request.Fresh)
	defer reads.End()
	cost := func() *Cost { return &Cost{Records: op.records, VendorCalls: reads.Calls()} }

	if request.Defer != DeferNone && !op.isMutation() {
		if parts := op.split(); len(parts) > 1 {
			reads.Initial = parts[0].selections
			e.stream(ctx, op, parts, request.Defer, cost, yield)
			return
		}
	}
	response := e.resolve(ctx, op.OperationContext)
	response.Cost, response.Mutation = cost(), op.isMutation()
	if len(response.Errors) == 0 && !op.isMutation() && e.Cache.Enabled() {
		stored := cachedResponse{Data: bytes.Clone(response.Data), Records: op.records, Defers: len(op.document.defers) > 0, Name: op.Operation.Name}
		e.responses.Put(ctx, key, &cache.Entry[cachedResponse]{Metadata: reads.Metadata(), Value: stored})
	}
	yield(response)
}

// callerName returns the name that the per-caller quota counts by. Staff have none, since one API key may
// serve a whole back end.
func callerName(caller *access.Caller) string {
	if caller.Staff {
		return ""
	}
	return caller.Subject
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
