package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/demo"
)

// addRules adds a field rule and a record rule, and returns a function that sets what they refuse: a field as
// Type.field, or a record by its Go type.
func addRules(t *testing.T) (refuse func(name string)) {
	var refused atomic.Value
	fields, records := access.FieldRules, access.RecordRules
	t.Cleanup(func() { access.FieldRules, access.RecordRules = fields, records })
	access.FieldRules = append(access.FieldRules, func(_ *access.Caller, field access.Field) error {
		if field.Type+"."+field.Definition.Name == refused.Load() {
			return model.Errorf(model.Forbidden, "the new rule refuses it")
		}
		return nil
	})
	access.RecordRules = append(access.RecordRules, func(_ *access.Caller, record any) bool {
		return fmt.Sprintf("%T", record) != refused.Load()
	})
	return func(name string) { refused.Store(name) }
}

// shortestQueries returns, for each type of object, a query with %s for a selection on it. Nothing else is
// selected, so the fast path writes whatever it can.
func shortestQueries(schema *ast.Schema) map[string]string {
	queries := map[string]string{"Viewer": "{viewer{%s}}"}
	for next := []string{"Viewer"}; len(next) > 0; next = next[1:] {
		for _, field := range schema.Types[next[0]].Fields {
			if name := field.Type.Name(); schema.Types[name].Kind == ast.Object && queries[name] == "" {
				queries[name], next = fmt.Sprintf(queries[next[0]], field.Name+"{%s}"), append(next, name)
			}
		}
	}
	return queries
}

func TestANewRuleHoldsForEveryFieldAndRecordWhateverIsSelected(t *testing.T) {
	refuse := addRules(t)
	w := startDemo(t, cached)
	caller := access.Owning([]string{demo.Account}, []string{demo.Customer})
	caller.Staff = true // so that the staff's fields are tried too
	schema, token, sent, tried := w.Engine.Schema.Schema(), w.bearer(caller), 0, 0
	for name, query := range shortestQueries(schema) {
		ask := func(selection string) *response {
			sent++
			return w.query(fmt.Sprintf(query+" # %d", selection, sent), token) // a new document has no cached response
		}
		shows := func() bool { return strings.Contains(string(ask("__typename").Data), `"`+name+`"`) }
		if refuse(""); !shows() {
			continue // the demo has none at that path
		}
		isPaging := strings.HasSuffix(name, "Connection") || strings.HasSuffix(name, "Edge") // their Go types are generic
		if refuse("*model." + name); !isPaging && shows() {
			t.Errorf("a rule on the record %s was skipped", name)
		}
		for _, field := range schema.Types[name].Fields {
			selection := field.Name
			if schema.Types[field.Type.Name()].IsCompositeType() {
				selection += "{__typename}"
			}
			refuse(name + "." + field.Name)
			ask(selection).fails("FORBIDDEN", "the new rule")
			tried++
		}
	}
	if tried < 250 {
		t.Errorf("only %d fields were tried", tried)
	}
}

func TestANewRuleHoldsForAnInvoicesPDF(t *testing.T) {
	refuse := addRules(t)
	w := start(t)
	id := w.invoices("acme", 1, 1)[0].ID
	for name, status := range map[string]int{
		"": http.StatusOK, "*model.Invoice": http.StatusNotFound, "Query.invoice": http.StatusForbidden, "Invoice.pdfPath": http.StatusForbidden,
	} {
		refuse(name)
		w.pdf(id, w.as("acme")).wantStatus(status)
	}
}
