package engine

import (
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/graph/model"
	"billinggraph/internal/lookahead"
)

const (
	// assumedListSize is how many records a list with no page size counts as.
	assumedListSize = 5
	// assumedTermLength is how many periods a sum over a commitment's term counts as.
	assumedTermLength = 20
	// lookupCost is how many values it costs to follow a link to a record or a connection.
	lookupCost = 10
)

// estimate is a selection's cost for one parent object, with full windows and assumed list sizes.
type estimate struct {
	records, values int
}

// estimator works out the cost of one operation before it runs.
type estimator struct {
	*Engine
	introspected bool
}

// checkCost returns how many records an operation could return, or an error if it is past a limit. It
// collects fields as the executor does, so the executor can reuse gqlgen's cache of them.
func (e *Engine) checkCost(query *graphql.OperationContext) (int, error) {
	est := &estimator{Engine: e}
	root := e.Schema.Schema().Query
	if query.Operation.Operation == ast.Mutation {
		root = e.Schema.Schema().Mutation
	}
	cost := est.below(lookahead.Root(query, query.Operation.SelectionSet), root, 1)
	switch {
	case est.introspected && !e.Introspection:
		return 0, model.Errorf(model.Forbidden, "introspection is turned off on this server")
	case cost.records > maxRecords:
		return 0, responseTooLarge("records, with its page sizes multiplied", cost.records, maxRecords)
	case cost.values > maxValues:
		return 0, responseTooLarge("values in its response, with its page sizes multiplied", cost.values, maxValues)
	}
	return cost.records, nil
}

// below estimates the cost of what is selected below a field, whose type is parent. pageSize applies when
// that type is a connection.
func (e *estimator) below(selected lookahead.Field, parent *ast.Definition, pageSize int) (total estimate) {
	schema := e.Schema.Schema()
	var satisfies []string // for an interface, the fragments of all its types count
	if !parent.IsAbstractType() {
		satisfies = append([]string{parent.Name}, parent.Interfaces...)
	}
	for field := range selected.Children(satisfies...) {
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
		case parent.Name == "CommitmentTotals": // each sum reads and adds up a whole list
			cost = e.below(field, kind, 1)
			cost.records += assumedTermLength
			cost.values += lookupCost + assumedTermLength
		case isConnection(kind):
			size, _ := field.Paging().Size() // an invalid size counts as 0, since nothing below the field runs
			cost = e.below(field, kind, size)
			cost.records += size
		case isConnection(parent) && field.Definition.Type.Elem != nil: // its records are counted already
			cost = e.below(field, kind, 1).times(pageSize)
		case field.Definition.Type.Elem != nil:
			cost = e.below(field, kind, 1)
			cost.records++
			cost = cost.times(e.listSize(parent, field))
		default:
			cost = e.below(field, kind, 1)
		}
		total = estimate{min(total.records+cost.records, maxCount), min(total.values+cost.values, maxCount)}
	}
	return total
}

func (e estimate) times(n int) estimate { return estimate{e.records * n, e.values * n} }

func isConnection(definition *ast.Definition) bool {
	return strings.HasSuffix(definition.Name, "Connection")
}

func (e *estimator) listSize(parent *ast.Definition, field lookahead.Field) int {
	if ids, ok := field.Arguments()["ids"]; ok {
		return len(graphql.CoerceList(ids))
	}
	if size, ok := e.listSizes[[2]string{parent.Name, field.Name}]; ok {
		return size
	}
	return assumedListSize
}

// introspectionSizes returns rough mean lengths for the main lists in an introspection response. With these
// sizes the standard introspection query is within the limits, and many copies of it are not.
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
