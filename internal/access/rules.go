package access

import (
	"fmt"

	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/graph/model"
)

// Field is a field of the schema that a caller asks for.
type Field struct {
	Type       string
	Definition *ast.FieldDefinition
	Args       map[string]any
}

// FieldRules and RecordRules are all the access rules. Add a new one here. Every check applies them
// through MayAsk and MaySee.
var (
	// A field rule returns an error to refuse a field, before it runs. The fast path asks once for all the
	// rows of a list.
	FieldRules = []func(*Caller, Field) error{onlyCheckedMutations, onlyStaffFields, onlyOwnArguments}
	// A record rule returns false to make a record look like a missing one. It gets a pointer to a model type.
	RecordRules = []func(c *Caller, record any) bool{onlyOwnRecords}
)

// MayAsk returns the error of the first rule that refuses the field.
func (c *Caller) MayAsk(field Field) error {
	for _, rule := range FieldRules {
		if err := rule(c, field); err != nil {
			return err
		}
	}
	return nil
}

// MaySee reports whether every rule lets the caller see a record, which must not be nil.
func (c *Caller) MaySee(record any) bool {
	for _, rule := range RecordRules {
		if !rule(c, record) {
			return false
		}
	}
	return true
}

// checkedMutations lists the mutations whose resolvers call MayWrite before they write.
var checkedMutations = map[string]bool{"subscriptionCancel": true, "subscriptionResume": true}

// onlyCheckedMutations refuses any other mutation, for staff too. A record rule sees a result only after its
// resolver has run, which is too late.
func onlyCheckedMutations(_ *Caller, field Field) error {
	if field.Type == "MutationRoot" && !checkedMutations[field.Definition.Name] {
		return fmt.Errorf("the mutation %s declares no access check", field.Definition.Name)
	}
	return nil
}

func onlyStaffFields(c *Caller, field Field) error {
	if !c.Staff && field.Definition.Directives.ForName("staffOnly") != nil {
		return model.Errorf(model.Forbidden, "%s.%s is for staff only", field.Type, field.Definition.Name)
	}
	return nil
}

func onlyOwnArguments(c *Caller, field Field) error {
	if account, ok := field.Args["accountNumber"].(string); ok && !c.Sees(model.Owner{Account: account}) {
		return model.Errorf(model.Forbidden, "accountNumber must be an account that your token names")
	}
	customers, _ := field.Args["customerIds"].([]string)
	for _, customer := range UUIDs(model.KindCustomer, customers) {
		if !c.Sees(model.Owner{Customer: customer}) {
			return model.Errorf(model.Forbidden, "customerIds must be customers that your token names")
		}
	}
	return nil
}

func onlyOwnRecords(c *Caller, record any) bool {
	owned, hasOwner := record.(model.Owned)
	return !hasOwner || c.Sees(owned.Owner())
}
