package engine

import (
	"bytes"
	"context"

	"github.com/99designs/gqlgen/graphql"

	"billinggraph/internal/access"
	"billinggraph/internal/cache"
	"billinggraph/internal/fastpath"
)

func (e *Engine) execute(ctx context.Context, op *operation, key string, request Request, yield func(*Answer) bool) {
	ctx, cancel := context.WithTimeout(access.WithCaller(ctx, request.Caller), e.Timeout)
	defer cancel()
	ctx, reads := e.Loaders.Begin(ctx, op.OperationContext, callerName(request.Caller), request.Fresh)
	defer reads.End()
	cost := func() *Cost { return &Cost{Records: op.records, VendorCalls: reads.Calls()} }

	if request.Incremental && !op.isMutation() {
		if parts := op.split(); len(parts) > 1 {
			reads.Initial = parts[0].selections
			e.stream(ctx, op, parts, cost, yield)
			return
		}
	}
	answer := e.resolve(ctx, op.OperationContext)
	answer.Cost, answer.Mutation = cost(), op.isMutation()
	if len(answer.Errors) == 0 && !op.isMutation() && e.Answers.Enabled() {
		stored := storedAnswer{Data: bytes.Clone(answer.Data), Records: op.records, Defers: len(op.document.defers) > 0}
		e.answers.Put(ctx, key, &cache.Entry[storedAnswer]{Metadata: reads.Metadata(), Value: stored})
	}
	yield(answer)
}

// callerName is empty for staff, whose one key may stand for a whole back end.
func callerName(caller *access.Caller) string {
	if caller.Staff {
		return ""
	}
	return caller.Subject
}

// resolve has gqlgen run one selection.
func (e *Engine) resolve(ctx context.Context, query *graphql.OperationContext) (answer *Answer) {
	query.ResolverMiddleware = fastpath.Middleware(e.Schema.Schema(), access.CallerOf(ctx).Sees, whileRunning(query.ResolverMiddleware))
	ctx = graphql.WithOperationContext(ctx, query)
	ctx = graphql.WithResponseContext(ctx, e.presenter(), query.RecoverFunc)
	defer func() { // gqlgen catches what happens in a field, but not while it writes the answer
		if r := recover(); r != nil {
			graphql.AddError(ctx, panicError(ctx, r))
			answer = &Answer{Data: []byte("null"), Errors: graphql.GetErrors(ctx)}
		}
	}()
	response := e.Schema.Exec(ctx)(ctx)
	return &Answer{Data: response.Data, Errors: graphql.GetErrors(ctx)}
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
