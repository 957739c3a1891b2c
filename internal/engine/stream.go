package engine

import (
	"context"
	"slices"
	"sync"

	"github.com/99designs/gqlgen/graphql"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

// Increment is a deferred fragment's data for one object.
type Increment struct {
	Data   jsontext.Value `json:"data"`
	Path   ast.Path       `json:"path"`
	Label  string         `json:"label,omitempty"`
	Errors gqlerror.List  `json:"errors,omitempty"`
}

// stream runs all parts side by side, and yields each when it and the part around it are done.
func (e *Engine) stream(ctx context.Context, op *operation, parts []*part, cost func() *Cost, yield func(*Response) bool) {
	type result struct {
		*part
		response *Response
	}
	results := make(chan result, len(parts))
	guard := oncePerPlace(op.ResolverMiddleware)
	for _, p := range parts {
		go func() {
			definition := *op.Operation
			definition.SelectionSet = p.selections
			response := e.resolve(ctx, newContext(op.Doc, &definition, op.Variables, guard))
			if p.parent != nil {
				<-p.parent.sent
			}
			results <- result{p, response}
			close(p.sent)
		}()
	}

	reported := map[string]bool{}
	for left := len(parts) - 1; left >= 0; left-- {
		r := <-results
		response := r.response
		// The way to a fragment is run once for each part, and would report its errors as often.
		response.Errors = slices.DeleteFunc(response.Errors, func(err *gqlerror.Error) bool {
			repeated := reported[err.Path.String()] || len(reported) == maxErrors
			if !repeated {
				reported[err.Path.String()] = true
			}
			return repeated
		})
		if r.parent == nil {
			r.objects = []Increment{{Data: response.Data, Path: ast.Path{}}}
		} else {
			response = r.increments(response)
		}
		if response.HasNext = new(left > 0); left == 0 {
			response.Cost = cost()
		} else if response.Data == nil && len(response.Incremental)+len(response.Errors) == 0 {
			continue
		}
		if !yield(response) {
			return
		}
	}
}

// oncePerPlace has each resolver run once for each place in the response, so that all parts see the
// same rows at the same indexes.
func oncePerPlace(guard graphql.FieldMiddleware) graphql.FieldMiddleware {
	type outcome struct {
		field      *graphql.FieldContext // of the part that ran it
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
		if o.field != field { // they went only to the part that ran the resolver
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

// increments cuts a part's response down to the objects that its fragment applies to. It leaves out
// any that an error has made null in the part around it, which the client has no place for.
func (p *part) increments(whole *Response) *Response {
	held := map[string]bool{}
	for _, outer := range p.parent.objects {
		descend(outer.Data, p.keys[len(p.parent.keys):], outer.Path, func(data jsontext.Value, path ast.Path) { held[path.String()] = data.Kind() == '{' })
	}
	response := &Response{Errors: whole.Errors}
	descend(whole.Data, p.keys, ast.Path{}, func(data jsontext.Value, path ast.Path) {
		increment := Increment{Data: data, Path: path, Label: p.label}
		response.Errors = slices.DeleteFunc(response.Errors, func(err *gqlerror.Error) bool {
			if below(path, err) {
				increment.Errors = append(increment.Errors, err)
			}
			return below(path, err)
		})
		if !held[path.String()] {
			return
		}
		if p.objects = append(p.objects, increment); data.Kind() == '{' && string(data) != "{}" || increment.Errors != nil {
			response.Incremental = append(response.Incremental, increment)
		}
	})
	return response
}

// descend visits what lies at keys, through any lists on the way. data is the executor's own JSON.
func descend(data jsontext.Value, keys []string, path ast.Path, visit func(jsontext.Value, ast.Path)) {
	var items []jsontext.Value
	var fields map[string]jsontext.Value
	switch {
	case data.Kind() == '[' && json.Unmarshal(data, &items, lenient) == nil:
		for i, item := range items {
			descend(item, keys, append(slices.Clip(path), ast.PathIndex(i)), visit)
		}
	case len(keys) == 0:
		visit(data, path)
	case json.Unmarshal(data, &fields, lenient) == nil && fields[keys[0]] != nil:
		descend(fields[keys[0]], keys[1:], append(slices.Clip(path), ast.PathName(keys[0])), visit)
	}
}
