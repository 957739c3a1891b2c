package engine

import (
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/graph/model"
	"billinggraph/internal/paging"
)

const (
	// assumedListSize is how many records a list with no page size counts as.
	assumedListSize = 5
	// lookupCost is how many values it costs to follow a link to a record or a connection.
	lookupCost = 10
)

// estimate is the most that a selection could add to a response, for one parent object.
type estimate struct {
	records, values int
}

// estimator works out the cost of one operation before it runs.
type estimator struct {
	*Engine
	query        *graphql.OperationContext
	introspected bool
}

// checkCost returns how many records an operation could return, or an error if it is past a limit. It
// collects fields as the executor does, so the executor can reuse gqlgen's cache of them.
func (e *Engine) checkCost(query *graphql.OperationContext) (int, error) {
	est := &estimator{Engine: e, query: query}
	root := e.Schema.Schema().Query
	if query.Operation.Operation == ast.Mutation {
		root = e.Schema.Schema().Mutation
	}
	cost := est.selections(root, query.Operation.SelectionSet, 1)
	switch {
	case est.introspected && !e.Introspection:
		return 0, model.Errorf(model.Forbidden, "introspection is turned off on this server")
	case cost.records > maxRecords:
		return 0, tooComplex("records, with its page sizes multiplied", cost.records, maxRecords)
	case cost.values > maxValues:
		return 0, tooComplex("values in its response, with its page sizes multiplied", cost.values, maxValues)
	}
	return cost.records, nil
}

// selections estimates the cost of a selection set. pageSize applies when parent is a connection.
func (e *estimator) selections(parent *ast.Definition, selections ast.SelectionSet, pageSize int) (total estimate) {
	schema := e.Schema.Schema()
	var satisfies []string // for an interface, the fragments of all its types count
	if !parent.IsAbstractType() {
		satisfies = append([]string{parent.Name}, parent.Interfaces...)
	}
	for _, field := range graphql.CollectFields(e.query, selections, satisfies) {
		total.values += 1 + len(field.Alias)/32
		if len(field.Selections) == 0 {
			continue
		}
		e.introspected = e.introspected || strings.HasPrefix(field.Name, "__")
		kind := schema.Types[field.Definition.Type.Name()]
		if isConnection(kind) || len(kind.Interfaces) > 0 && !strings.HasPrefix(field.Name, "node") {
			total.values += lookupCost
		}
		var cost estimate
		switch {
		case isConnection(kind):
			size := e.pageSize(field)
			cost = e.selections(kind, field.Selections, size)
			cost.records += size
		case isConnection(parent) && field.Definition.Type.Elem != nil: // its records are counted already
			cost = e.selections(kind, field.Selections, 1).times(pageSize)
		case field.Definition.Type.Elem != nil:
			cost = e.selections(kind, field.Selections, 1)
			cost.records++
			cost = cost.times(e.listSize(parent, field))
		default:
			cost = e.selections(kind, field.Selections, 1)
		}
		total = estimate{min(total.records+cost.records, maxCount), min(total.values+cost.values, maxCount)}
	}
	return total
}

func (e estimate) times(n int) estimate { return estimate{e.records * n, e.values * n} }

func isConnection(definition *ast.Definition) bool {
	return strings.HasSuffix(definition.Name, "Connection")
}

// pageSize returns a connection's page size. An invalid one counts as 0, since nothing below that field runs.
func (e *estimator) pageSize(field graphql.CollectedField) int {
	arguments := field.ArgumentMap(e.query.Variables)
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

func (e *estimator) listSize(parent *ast.Definition, field graphql.CollectedField) int {
	if ids, ok := field.ArgumentMap(e.query.Variables)["ids"]; ok {
		return len(graphql.CoerceList(ids))
	}
	if size, ok := e.listSizes[[2]string{parent.Name, field.Name}]; ok {
		return size
	}
	return assumedListSize
}

// introspectionSizes returns the mean length of each list in the schema's description of itself.
// With these sizes the standard introspection query is within the limits, and many copies of it are not.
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
