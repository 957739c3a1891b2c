package engine

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

// operation is a request that has passed every check.
type operation struct {
	*graphql.OperationContext
	document *document
	records  int
}

func (op *operation) isMutation() bool { return op.Operation.Operation == ast.Mutation }

// prepare parses and validates the document, coerces the variables and checks the cost.
func (e *Engine) prepare(query string, hash digest, request Request) (*operation, gqlerror.List) {
	doc, ok := e.documents.GetIfPresent(hash)
	if !ok {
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
	if errs != nil {
		return nil, errs
	}
	operationContext := newContext(doc.QueryDocument, definition, variables, request.Caller.Guard)
	records, err := e.checkCost(operationContext)
	if err != nil {
		return nil, Refuse(err).Errors
	}
	return &operation{OperationContext: operationContext, document: doc, records: records}, nil
}

func newContext(
	doc *ast.QueryDocument, definition *ast.OperationDefinition, variables map[string]any, guard graphql.FieldMiddleware,
) *graphql.OperationContext {
	return &graphql.OperationContext{
		Doc:                    doc,
		Operation:              definition,
		Variables:              variables,
		RecoverFunc:            panicError,
		ResolverMiddleware:     guard,
		RootResolverMiddleware: func(ctx context.Context, next graphql.RootResolver) graphql.Marshaler { return next(ctx) },
	}
}
