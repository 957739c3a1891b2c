package engine

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/validator"

	"billinggraph/graph/model"
)

// variables returns an operation's variables, checked against its definitions.
func (d *document) variables(
	schema *ast.Schema, operation *ast.OperationDefinition, text []byte,
) (map[string]any, gqlerror.List) {
	var given map[string]any
	if len(text) > 0 {
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.UseNumber()
		if decoder.Decode(&given) != nil {
			return nil, invalid(gqlerror.Errorf("variables must be a JSON object"))
		}
	}
	for _, definition := range operation.VariableDefinitions {
		value, isGiven := given[definition.Variable]
		if list, ok := value.([]any); ok && len(list) > maxListValues {
			return nil, Refuse(tooComplex("values in $"+definition.Variable, len(list), maxListValues)).Errors
		}
		if isGiven && value == nil && d.required[definition] {
			return nil, invalid(gqlerror.Errorf("variable $%s cannot be null", definition.Variable))
		}
		if isGiven {
			var expected string
			if given[definition.Variable], expected = coerce(definition.Type.Name(), value); expected != "" {
				return nil, invalid(gqlerror.Errorf("variable $%s takes %s", definition.Variable, expected))
			}
		}
	}
	variables, err := validator.VariableValues(schema, operation, given)
	if err != nil {
		wrong := gqlerror.WrapIfUnwrapped(err)
		return nil, invalid(gqlerror.Errorf("%s: %s", strings.Replace(wrong.Path.String(), "variable.", "variable $", 1), wrong.Message))
	}
	for _, definition := range operation.VariableDefinitions {
		if err := checkExactly(definition, variables[definition.Variable]); err != nil {
			return nil, gqlerror.List{badInput("variable $"+definition.Variable, err, nil)}
		}
	}
	return variables, nil
}

// checkExactly checks what gqlparser does not: a Date, and the letter case of an enum value.
func checkExactly(definition *ast.VariableDefinition, value any) error {
	kind := definition.Definition
	switch {
	case value == nil:
	case kind.Name == "Date":
		return new(model.Date).UnmarshalGQL(value)
	case kind.Kind == ast.Enum:
		for _, item := range graphql.CoerceList(value) {
			if name, isName := item.(string); isName && kind.EnumValues.ForName(name) == nil {
				return fmt.Errorf("%s is not a valid %s; write it in capitals", name, kind.Name)
			}
		}
	}
	return nil
}

// coerce converts a variable of a built-in scalar type as the specification says, or describes the expected
// type. gqlparser accepts a JSON number as a string and the reverse, and refuses 2.0 as an Int, which is how
// some JSON libraries write 2.
func coerce(scalar string, value any) (_ any, expected string) {
	if list, ok := value.([]any); ok {
		for i := 0; i < len(list) && expected == ""; i++ {
			list[i], expected = coerce(scalar, list[i])
		}
		return list, expected
	}
	number, isNumber := value.(json.Number)
	_, isString := value.(string)
	_, isBool := value.(bool)
	switch {
	case value == nil:
	case scalar == "Int":
		n, err := number.Float64()
		if err != nil || n != math.Trunc(n) || n < math.MinInt32 || n > math.MaxInt32 {
			return nil, "a whole number of 32 bits"
		}
		return int64(n), ""
	case scalar == "Boolean" && !isBool:
		return nil, "true or false"
	case scalar == "String" && !isString, scalar == "ID" && !isString && (!isNumber || strings.ContainsAny(string(number), ".eE")):
		return nil, "a string"
	}
	return value, ""
}
