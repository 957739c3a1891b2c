package engine

import (
	"strconv"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/validator/core"

	"billinggraph/graph/model"
)

// checkLiterals refuses the literals that gqlparser lets through and no resolver could take: an empty
// object for a scalar or an enum, an Int of over 32 bits, and a Date that is not one.
func checkLiterals(events *core.Events, report core.AddErrFunc) {
	events.OnValue(func(_ *core.Walker, value *ast.Value) {
		switch {
		case value.Definition == nil || isDate(value):
		case value.Kind == ast.ObjectValue && len(value.Children) == 0 && value.Definition.IsLeafType():
			report(core.At(value.Position), core.Message(`Expected value of type "%s", found {}.`, value.ExpectedType))
		case value.Kind == ast.IntValue && value.Definition.Name == "Int" && fitsIn(64, value) && !fitsIn(32, value):
			report(core.At(value.Position), core.Message("Int cannot represent non 32-bit signed integer value: %s", value.Raw))
		}
	})
	checkDate := func(name string, value *ast.Value) {
		if !isDate(value) || value.Kind == ast.Variable || value.Kind == ast.NullValue {
			return
		}
		if err := new(model.Date).UnmarshalGQL(value.Raw); err != nil {
			report(core.At(value.Position), func(out *gqlerror.Error) { *out = *badInput(name, err, out.Locations) })
		}
	}
	events.OnField(func(_ *core.Walker, field *ast.Field) {
		for _, argument := range field.Arguments {
			checkDate(argument.Name, argument.Value)
		}
	})
	events.OnVariable(func(_ *core.Walker, variable *ast.VariableDefinition) {
		if variable.DefaultValue != nil && variable.Type.NamedType == "Date" {
			variable.DefaultValue.Definition = variable.Definition
			checkDate("variable $"+variable.Variable, variable.DefaultValue)
		}
	})
}

func isDate(value *ast.Value) bool { return value.Definition != nil && value.Definition.Name == "Date" }

func fitsIn(bits int, value *ast.Value) bool {
	_, err := strconv.ParseInt(value.Raw, 10, bits)
	return err == nil
}

// badInput returns the error for an argument or a variable whose type does not accept its value.
func badInput(name string, err error, locations []gqlerror.Location) *gqlerror.Error {
	presented := present(model.Errorf(model.BadUserInput, "%s: %v", name, err))
	presented.Locations = locations
	return presented
}
