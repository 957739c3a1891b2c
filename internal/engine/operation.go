package engine

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"billinggraph/graph/generated"
	"billinggraph/internal/access"
	"billinggraph/internal/engine/fastpath"
)

// operation is a request that has passed every check. It holds nothing of its caller, so requests may share it.
type operation struct {
	*graphql.OperationContext
	document *document
	// cost is the estimate with full windows, and start the one for all that is not in a window.
	cost  runCost
	start estimate
}

func (op *operation) isMutation() bool { return op.Operation.Operation == ast.Mutation }

// prepare parses and validates the document, coerces the variables and checks the cost.
func (e *Engine) prepare(ctx context.Context, query string, hash digest, request Request) (*operation, gqlerror.List) {
	doc, ok := e.documents.GetIfPresent(hash)
	if !ok {
		if err := request.Memory.Add(ctx, min(len(query)*bytesPerQueryByte, maxParseBytes)); err != nil {
			return nil, Refuse(err).Errors
		}
		var errs gqlerror.List
		doc, errs = parseDocument(e.Schema.Schema(), query)
		switch {
		case errs != nil && !e.Introspection:
			return nil, withoutSuggestions(errs)
		case errs != nil:
			return nil, errs
		}
		e.documents.Set(hash, doc)
	}
	definition := doc.Operations.ForName(request.OperationName)
	if definition == nil {
		return nil, invalid(gqlerror.Errorf("operationName must name one of the document's operations"))
	}
	variables, errs := doc.variables(e.Schema.Schema(), definition, request.Variables)
	if errs != nil && !e.Introspection {
		return nil, withoutSuggestions(errs)
	}
	if errs != nil {
		return nil, errs
	}
	if op, ok := doc.prepared.Load(definition); ok {
		return op.(*operation), nil
	}
	operationContext := e.newContext(doc.QueryDocument, definition, variables, access.Guard)
	cost, err := e.checkCost(operationContext)
	if err != nil {
		return nil, Refuse(err).Errors
	}
	operationContext.Stats.SetExtension(generated.WorkerLimit, cost.workers)
	op := &operation{OperationContext: operationContext, document: doc, cost: cost}
	op.start = (&estimator{Engine: e, emptyWindows: true}).root(operationContext, definition.SelectionSet)
	// Without variables or @defer, the same fields are collected and planned for each request, so share that work.
	if len(definition.VariableDefinitions)+len(doc.defers) == 0 {
		doc.prepared.Store(definition, op)
	}
	return op, nil
}

func (e *Engine) newContext(
	doc *ast.QueryDocument, definition *ast.OperationDefinition, variables map[string]any, guard graphql.FieldMiddleware,
) *graphql.OperationContext {
	return &graphql.OperationContext{
		Doc:                    doc,
		Operation:              definition,
		Variables:              variables,
		RecoverFunc:            panicError,
		ResolverMiddleware:     fastpath.Middleware(e.Schema.Schema(), whileRunning(e.metered(conformIntrospection(guard)))),
		RootResolverMiddleware: func(ctx context.Context, next graphql.RootResolver) graphql.Marshaler { return next(ctx) },
	}
}
