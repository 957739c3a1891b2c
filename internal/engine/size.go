package engine

import (
	"cmp"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

// size measures a selection, with its fragments expanded.
type size struct {
	fields, fragments, directives, values int
	depth, fragmentDepth                  int
	// width is the number of fields at the selection's top level. pairs counts gqlgen's comparisons of those
	// fields: each pair once for the selection, and again for each fragment around it.
	width, pairs int
}

func (s *size) add(o size) {
	s.fields = min(s.fields+o.fields, maxCount)
	s.fragments = min(s.fragments+o.fragments, maxCount)
	s.directives = min(s.directives+o.directives, maxCount)
	s.values = min(s.values+o.values, maxCount)
	s.width = min(s.width+o.width, maxFields+1)
	s.pairs = min(s.pairs+o.pairs, maxCount)
	s.depth = max(s.depth, o.depth)
	s.fragmentDepth = max(s.fragmentDepth, o.fragmentDepth)
}

// measurer sizes a document that has not been validated, in time linear in its length.
type measurer struct {
	fragments map[string]*ast.FragmentDefinition
	measured  map[*ast.FragmentDefinition]*size // nil while it is being measured
	problem   gqlerror.List
}

// checkSize refuses a document that would be costly to validate or to run. It returns how many fields the
// document has with its fragments expanded.
func checkSize(doc *ast.QueryDocument) (fields int, _ gqlerror.List) {
	m := &measurer{fragments: map[string]*ast.FragmentDefinition{}, measured: map[*ast.FragmentDefinition]*size{}}
	for _, fragment := range doc.Fragments {
		m.fragments[fragment.Name] = cmp.Or(m.fragments[fragment.Name], fragment)
	}
	var total size
	for _, operation := range doc.Operations {
		total.add(m.selections(operation.SelectionSet))
		total.add(m.directives(operation.Directives))
		for _, variable := range operation.VariableDefinitions {
			total.add(m.directives(variable.Directives))
			total.add(m.value("$"+variable.Variable, variable.DefaultValue, 0))
			depth := 0
			for t := variable.Type; t != nil; t = t.Elem {
				depth++
			}
			m.limit("levels in a type", depth, maxDepth)
		}
	}
	roots := operationsOf(doc)
	for _, fragment := range doc.Fragments { // an unused one is an error, but it is validated too
		if _, used := m.measured[fragment]; !used {
			total.add(m.fragment(fragment))
			roots = append(roots, fragment.SelectionSet)
		}
	}
	m.limit("levels", total.depth, maxDepth)
	m.limit("fields with its fragments expanded", total.fields, maxFields)
	m.limit("fragments", len(doc.Fragments), maxFragments)
	m.limit("uses of fragments", total.fragments, maxFragmentUses)
	m.limit("levels of fragments", total.fragmentDepth, maxFragmentDepth)
	m.limit("pairs of fields to compare", total.pairs, maxPairs)
	m.limit("directives", total.directives, maxDirectives)
	m.limit("argument values with its fragments expanded", total.values, maxTokens)
	for _, root := range roots {
		if m.problem == nil {
			m.repeats(root, &responseKey{})
		}
	}
	return total.fields, m.problem
}

func operationsOf(doc *ast.QueryDocument) []ast.SelectionSet {
	roots := make([]ast.SelectionSet, len(doc.Operations))
	for i, operation := range doc.Operations {
		roots[i] = operation.SelectionSet
	}
	return roots
}

func (m *measurer) limit(what string, count, limit int) {
	if count > limit && m.problem == nil {
		m.problem = Refuse(tooComplex(what, count, limit)).Errors
	}
}

func (m *measurer) selections(selections ast.SelectionSet) size {
	var total size
	for _, selection := range selections {
		var s size
		switch selection := selection.(type) {
		case *ast.Field:
			s = m.selections(selection.SelectionSet)
			s.fields++
			s.depth++
			s.width = 1
			s.add(m.arguments(selection.Arguments))
		case *ast.InlineFragment:
			s = m.selections(selection.SelectionSet).inFragment()
		case *ast.FragmentSpread:
			s = m.fragment(m.fragments[selection.Name]).inFragment()
		}
		s.add(m.directives(*directivesOf(selection)))
		total.add(s)
	}
	total.pairs += total.width * (total.width - 1) / 2
	return total
}

func (s size) inFragment() size {
	s.fragments++
	s.fragmentDepth++
	return s
}

func (m *measurer) fragment(fragment *ast.FragmentDefinition) size {
	if fragment == nil { // validation reports it
		return size{}
	}
	s, seen := m.measured[fragment]
	if !seen {
		m.measured[fragment] = nil
		s = new(m.selections(fragment.SelectionSet))
		s.add(m.directives(fragment.Directives))
		m.measured[fragment] = s
	}
	if s == nil {
		m.problem = invalid(gqlerror.ErrorPosf(fragment.Position, "Cannot spread fragment %q within itself.", fragment.Name))
		return size{}
	}
	return *s
}

func (m *measurer) directives(directives ast.DirectiveList) size {
	s := size{directives: len(directives)}
	for _, directive := range directives {
		s.add(m.arguments(directive.Arguments))
	}
	return s
}

func (m *measurer) arguments(arguments ast.ArgumentList) size {
	var s size
	for _, argument := range arguments {
		s.add(m.value(argument.Name, argument.Value, 0))
	}
	return s
}

func (m *measurer) value(name string, value *ast.Value, depth int) size {
	if value == nil {
		return size{}
	}
	s := size{values: 1}
	if m.problem == nil && (len(value.Children) > maxListValues || depth > maxDepth) {
		m.limit("values in "+name, len(value.Children), maxListValues)
		m.limit("levels in "+name, depth, maxDepth)
	}
	for _, child := range value.Children {
		s.add(m.value(name, child.Value, depth+1))
	}
	return s
}

// responseKey counts the fields of a query that merge into one key of the response.
type responseKey struct {
	count    int
	children map[string]*responseKey
}

// repeats limits how many fields merge into one key, because validation compares them pair by pair. It
// expands fragments, so call it only once the other limits hold.
func (m *measurer) repeats(selections ast.SelectionSet, parent *responseKey) {
	for _, selection := range selections {
		switch selection := selection.(type) {
		case *ast.Field:
			if parent.children == nil {
				parent.children = map[string]*responseKey{}
			}
			key := cmp.Or(parent.children[selection.Alias], &responseKey{})
			parent.children[selection.Alias] = key
			if key.count++; key.count > maxRepeats {
				m.limit("or more selections of "+selection.Alias+" in one place", key.count, maxRepeats)
			}
			m.repeats(selection.SelectionSet, key)
		case *ast.InlineFragment:
			m.repeats(selection.SelectionSet, parent)
		case *ast.FragmentSpread:
			if fragment := m.fragments[selection.Name]; fragment != nil {
				m.repeats(fragment.SelectionSet, parent)
			}
		}
	}
}
