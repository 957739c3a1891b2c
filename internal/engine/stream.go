package engine

import (
	"context"
	"slices"
	"sync"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"billinggraph/graph/generated"
	"billinggraph/internal/access"
)

// stream runs all parts concurrently. It yields each part's payload once the part has finished and its
// parent's payload has been sent.
func (e *Engine) stream(
	ctx context.Context, op *operation, parts []*part, workers int, format DeferFormat, cost func() *Cost, yield func(*Response) bool,
) {
	type result struct {
		*part
		response *Response
	}
	results := make(chan result, len(parts))
	guard := oncePerPath(access.Guard)
	for _, p := range parts {
		go func() {
			definition := *op.Operation
			definition.SelectionSet = p.selections
			query := e.newContext(op.Doc, &definition, op.Variables, guard)
			query.Stats.SetExtension(generated.WorkerLimit, workers)
			response := e.resolve(ctx, query)
			if p.parent != nil {
				<-p.parent.sent
			}
			results <- result{p, response}
			close(p.sent)
		}()
	}

	sent, pending := newSentSoFar(), &pendingList{parts: parts}
	for left := len(parts) - 1; left >= 0; left-- {
		r := <-results
		payload, hasNext := sent.payloadOf(r.part, r.response), left > 0
		if format == DeferByID {
			hasNext = pending.convert(r.part, payload)
		}
		if hasNext && payload.isEmpty() {
			continue
		}
		if format == DeferByPath && payload.isEmpty() { // Apollo iOS refuses a payload with neither data nor incremental
			payload.Incremental = []Increment{}
		}
		if payload.HasNext = &hasNext; !hasNext {
			payload.Cost = cost()
		}
		if r.parent == nil && !hasNext { // no object has a deferred fragment, so this is the complete response
			payload.HasNext = nil
		}
		if !yield(payload) || !hasNext {
			return
		}
	}
}

func (r *Response) isEmpty() bool {
	return r.Data == nil && len(r.Incremental)+len(r.Errors)+len(r.Completed) == 0
}

// oncePerPath runs each resolver once for each response path and shares the result, so that all parts
// see the same rows at the same indexes.
func oncePerPath(guard graphql.FieldMiddleware) graphql.FieldMiddleware {
	type outcome struct {
		field      *graphql.FieldContext // identifies the part that ran the resolver
		result     any
		err        error
		itemErrors gqlerror.List
	}
	var outcomes sync.Map
	return func(ctx context.Context, next graphql.Resolver) (any, error) {
		field := graphql.GetFieldContext(ctx)
		if !field.IsResolver {
			return guard(ctx, next)
		}
		path := field.Path()
		stored, _ := outcomes.LoadOrStore(path.String(), sync.OnceValue(func() *outcome {
			o := &outcome{field: field}
			if o.result, o.err = guard(ctx, next); field.Field.Definition.Type.Elem != nil {
				o.itemErrors = slices.DeleteFunc(graphql.GetErrors(ctx), func(err *gqlerror.Error) bool { return !below(path, err) })
			}
			return o
		}))
		o := stored.(func() *outcome)()
		if o.field != field { // gqlgen gave the list items' errors only to the part that ran the resolver
			for _, err := range o.itemErrors {
				graphql.AddError(ctx, err)
			}
		}
		return o.result, o.err
	}
}

func below(path ast.Path, err *gqlerror.Error) bool {
	return len(err.Path) > len(path) && slices.Equal(err.Path[:len(path)], path)
}
