package engine

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
)

// maxDeferred caps deferred fragments, because each one runs its parent fields again. Any further
// fragments are not deferred, which the specification allows.
const maxDeferred = 20

// part is a piece of an operation that is run and sent by itself.
//
// gqlgen's own @defer is not used. It sends null in place of a deferred field, defers only fields
// that have a resolver and none at the root, and may send a fragment before its parent.
type part struct {
	// selections holds the fragment inside its parent fields, without any nested deferred fragments.
	selections ast.SelectionSet
	// keys are the response keys of those parent fields, from the root down.
	keys   []string
	label  string
	parent *part
	sent   chan struct{}
	// objects holds the fragment's data for each object that it applies to, once the part has run.
	objects []Increment
}

// split returns the parts of the operation. The first part holds everything that is not deferred.
func (op *operation) split() []*part {
	if len(op.document.defers) == 0 {
		return nil
	}
	first := &part{sent: make(chan struct{})}
	s := &splitter{operation: op, parts: []*part{first}}
	first.selections = s.without(op.Operation.SelectionSet, first, nil, func(inner ast.SelectionSet) ast.SelectionSet { return inner })
	return s.parts
}

type splitter struct {
	*operation
	parts []*part
}

// without returns a copy of selections with no deferred fragments, and adds a part for each fragment that it
// removes. rooted wraps a selection set in the fields and fragments that lead from the root to selections.
func (s *splitter) without(
	selections ast.SelectionSet, owner *part, keys []string, rooted func(ast.SelectionSet) ast.SelectionSet,
) ast.SelectionSet {
	kept := make(ast.SelectionSet, 0, len(selections))
	for _, selection := range selections {
		if s.isSkipped(selection) {
			continue
		}
		children, around := unwrap(selection)
		inner := func(set ast.SelectionSet) ast.SelectionSet { return rooted(ast.SelectionSet{around(set)}) }
		if field, ok := selection.(*ast.Field); ok {
			kept = append(kept, around(s.without(children, owner, append(slices.Clip(keys), field.Alias), inner)))
		} else if label, deferred := s.deferral(selection); deferred {
			p := &part{keys: keys, label: label, parent: owner, sent: make(chan struct{})}
			s.parts = append(s.parts, p)
			p.selections = inner(s.without(children, p, keys, inner))
		} else {
			kept = append(kept, around(s.without(children, owner, keys, inner)))
		}
	}
	return kept
}

// unwrap returns a selection's children, and a function that copies the selection with other children.
func unwrap(selection ast.Selection) (ast.SelectionSet, func(ast.SelectionSet) ast.Selection) {
	var fragment ast.InlineFragment
	switch selection := selection.(type) {
	case *ast.Field:
		return selection.SelectionSet, func(children ast.SelectionSet) ast.Selection {
			field := *selection
			field.SelectionSet = children
			return &field
		}
	case *ast.InlineFragment:
		fragment = *selection
	case *ast.FragmentSpread:
		definition := selection.Definition
		fragment = ast.InlineFragment{TypeCondition: definition.TypeCondition, Directives: selection.Directives, SelectionSet: definition.SelectionSet}
	}
	return fragment.SelectionSet, func(children ast.SelectionSet) ast.Selection {
		fragment := fragment
		fragment.SelectionSet = children
		return &fragment
	}
}

func (s *splitter) isSkipped(selection ast.Selection) bool {
	return slices.ContainsFunc(*directivesOf(selection), func(d *ast.Directive) bool {
		return (d.Name == "skip" || d.Name == "include") && d.ArgumentMap(s.Variables)["if"] == (d.Name == "skip")
	})
}

func (s *splitter) deferral(fragment ast.Selection) (label string, deferred bool) {
	directive := s.document.defers[fragment]
	if directive == nil || len(s.parts) > maxDeferred {
		return "", false
	}
	arguments := directive.ArgumentMap(s.Variables)
	label, _ = arguments["label"].(string)
	return label, arguments["if"] != false
}
