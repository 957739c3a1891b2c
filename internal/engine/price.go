package engine

import (
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/graph/model"
	"billinggraph/internal/paging"
)

const (
	// unsizedList is how many records a list with no page size counts as.
	unsizedList = 5
	// lookup is how many values it costs to follow a link to a record or a connection.
	lookup = 10
)

// weight is the most that a selection could put in an answer, for each object that it is made on.
type weight struct {
	records, values int
}

type pricer struct {
	*Engine
	query        *graphql.OperationContext
	introspected bool
}

// price returns how many records an operation could give, if it is within the limits. It collects
// fields just as the executor will, which then finds them collected.
func (e *Engine) price(query *graphql.OperationContext) (int, error) {
	p := &pricer{Engine: e, query: query}
	root := e.Schema.Schema().Query
	if query.Operation.Operation == ast.Mutation {
		root = e.Schema.Schema().Mutation
	}
	w := p.weigh(root, query.Operation.SelectionSet, 1)
	switch {
	case p.introspected && !e.Introspection:
		return 0, model.Errorf(model.Forbidden, "introspection is turned off on this server")
	case w.records > maxRecords:
		return 0, tooComplex("records, with its page sizes multiplied", w.records, maxRecords)
	case w.values > maxValues:
		return 0, tooComplex("values in its answer, with its page sizes multiplied", w.values, maxValues)
	}
	return w.records, nil
}

// weigh is given the page size when parent is a connection.
func (p *pricer) weigh(parent *ast.Definition, selections ast.SelectionSet, pageSize int) (total weight) {
	schema := p.Schema.Schema()
	var satisfies []string // for an interface, the fragments of all its types count
	if !parent.IsAbstractType() {
		satisfies = append([]string{parent.Name}, parent.Interfaces...)
	}
	for _, field := range graphql.CollectFields(p.query, selections, satisfies) {
		total.values += 1 + len(field.Alias)/32
		if len(field.Selections) == 0 {
			continue
		}
		p.introspected = p.introspected || strings.HasPrefix(field.Name, "__")
		kind := schema.Types[field.Definition.Type.Name()]
		if isConnection(kind) || len(kind.Interfaces) > 0 && !strings.HasPrefix(field.Name, "node") {
			total.values += lookup
		}
		var w weight
		switch {
		case isConnection(kind):
			size := p.pageSize(field)
			w = p.weigh(kind, field.Selections, size)
			w.records += size
		case isConnection(parent) && field.Definition.Type.Elem != nil: // its records are counted already
			w = p.weigh(kind, field.Selections, 1).times(pageSize)
		case field.Definition.Type.Elem != nil:
			w = p.weigh(kind, field.Selections, 1)
			w.records++
			w = w.times(p.listSize(parent, field))
		default:
			w = p.weigh(kind, field.Selections, 1)
		}
		total = weight{min(total.records+w.records, ceiling), min(total.values+w.values, ceiling)}
	}
	return total
}

func (w weight) times(n int) weight { return weight{w.records * n, w.values * n} }

func isConnection(definition *ast.Definition) bool {
	return strings.HasSuffix(definition.Name, "Connection")
}

// pageSize is 0 for a wrong size: that field fails, and nothing below it runs.
func (p *pricer) pageSize(field graphql.CollectedField) int {
	arguments := field.ArgumentMap(p.query.Variables)
	size := func(name string) *int {
		if arguments[name] == nil {
			return nil
		}
		n, _ := graphql.UnmarshalInt(arguments[name])
		return &n
	}
	n, _ := paging.Args{First: size("first"), Last: size("last")}.Size()
	return n
}

func (p *pricer) listSize(parent *ast.Definition, field graphql.CollectedField) int {
	if ids, ok := field.ArgumentMap(p.query.Variables)["ids"]; ok {
		return len(graphql.CoerceList(ids))
	}
	if size, ok := p.listSizes[[2]string{parent.Name, field.Name}]; ok {
		return size
	}
	return unsizedList
}

// introspectionSizes returns the mean length of each list in the schema's description of itself.
// Priced so, the standard query fits with room to spare, and many copies of it do not.
func introspectionSizes(schema *ast.Schema) map[[2]string]int {
	var fields, arguments int
	for _, definition := range schema.Types {
		fields += len(definition.Fields)
		for _, field := range definition.Fields {
			arguments += len(field.Arguments)
		}
	}
	return map[[2]string]int{
		{"__Schema", "types"}:       len(schema.Types),
		{"__Type", "fields"}:        fields/len(schema.Types) + 1,
		{"__Field", "args"}:         arguments/fields + 1,
		{"__Type", "inputFields"}:   1,
		{"__Type", "interfaces"}:    1,
		{"__Type", "possibleTypes"}: 1,
	}
}
