package engine

import (
	"cmp"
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
	// bytesPerValue is the length of a long value, such as an id or a cursor.
	bytesPerValue = 128
)

// estimate is a selection's cost for one parent object, with full windows and assumed list sizes.
type estimate struct {
	records, values int
	// bytes is the size of the data, and goroutines how many may run at once.
	bytes, goroutines int
}

// estimator works out the cost of one operation before it runs.
type estimator struct {
	*Engine
	// workers, unless it is 0, is how many rows of a list run at once.
	workers int
	// emptyWindows counts each connection below as having no rows.
	emptyWindows bool

	introspected      bool
	path, longestPath int // in bytes of keys
}

// checkCost returns an operation's cost, and an error if it is past a limit.
func (e *Engine) checkCost(query *graphql.OperationContext) (runCost, error) {
	est := &estimator{Engine: e}
	cost := est.fit(query, query.Operation.SelectionSet)
	switch {
	case est.introspected && !e.Introspection:
		return cost, model.Errorf(model.Forbidden, "introspection is turned off on this server")
	case cost.records > maxRecords:
		return cost, responseTooLarge("records, with its page sizes multiplied", cost.records, maxRecords)
	case cost.values > maxValues:
		return cost, responseTooLarge("values in its response, with its page sizes multiplied", cost.values, maxValues)
	}
	return cost, nil
}

// runCost is the estimate for selections that run together, with the worker limit that they need.
type runCost struct {
	estimate
	workers int
}

// fit estimates selections that run together. If they could start too many goroutines, it halves the number of
// rows that each list may run at once, until they cannot.
func (e *estimator) fit(query *graphql.OperationContext, selections ...ast.SelectionSet) runCost {
	for {
		var total estimate
		for _, set := range selections {
			total = total.plus(e.root(query, set))
		}
		if total.goroutines <= maxGoroutines || e.workers == 1 || total.values > maxValues {
			return runCost{total, e.workers}
		}
		e.workers = cmp.Or(e.workers, model.PageSize) / 2
	}
}

// root estimates selections on the operation's root. It collects fields as the executor does, so the executor
// can reuse gqlgen's cache of them.
func (e *estimator) root(query *graphql.OperationContext, selections ast.SelectionSet) estimate {
	root := e.Schema.Schema().Query
	if query.Operation.Operation == ast.Mutation {
		root = e.Schema.Schema().Mutation
	}
	return e.below(lookahead.Root(query, selections), root, 1)
}

// below estimates the cost of what is selected below a field, whose type is parent. pageSize applies when
// that type is a connection.
func (e *estimator) below(selected lookahead.Field, parent *ast.Definition, pageSize int) (total estimate) {
	schema := e.Schema.Schema()
	var satisfies []string // for an interface, the fragments of all its types count
	if !parent.IsAbstractType() {
		satisfies = append([]string{parent.Name}, parent.Interfaces...)
	}
	above := e.path
	defer func() { e.path = above }()
	for field := range selected.Children(satisfies...) {
		e.path = above + len(field.Alias)
		e.longestPath = max(e.longestPath, e.path)
		total.values += 1 + len(field.Alias)/32
		total.bytes += len(field.Alias) + bytesPerValue
		if e.resolverFields[field.Definition] {
			total.goroutines++
		}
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
		case isConnection(kind) && e.emptyWindows:
		case isConnection(kind):
			size, _ := field.Paging().Size() // an invalid size counts as 0, since nothing below the field runs
			cost = e.below(field, kind, size)
			cost.records += size
		case isConnection(parent) && field.Definition.Type.Elem != nil: // its records are counted already
			cost = e.rows(e.below(field, kind, 1), pageSize)
		case field.Definition.Type.Elem != nil:
			cost = e.below(field, kind, 1)
			cost.records++
			cost = e.rows(cost, e.listSize(parent, field))
		default:
			cost = e.below(field, kind, 1)
		}
		total = total.plus(cost)
	}
	return total
}

func (e estimate) plus(o estimate) estimate {
	sum := func(a, b int) int { return min(a+b, maxCount) }
	return estimate{sum(e.records, o.records), sum(e.values, o.values), sum(e.bytes, o.bytes), sum(e.goroutines, o.goroutines)}
}

// rows returns the estimate for a list of n rows. Each row runs in a goroutine of its own.
func (e *estimator) rows(row estimate, n int) estimate {
	return estimate{row.records * n, row.values * n, row.bytes * n, (row.goroutines + 1) * min(n, cmp.Or(e.workers, n))}
}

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
