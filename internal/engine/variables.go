package engine

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/validator"
	"github.com/vektah/gqlparser/v2/validator/core"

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
		var err *gqlerror.Error
		switch name := "variable $" + definition.Variable; {
		case !isGiven && definition.Type.NonNull && definition.DefaultValue == nil:
			err = gqlerror.Errorf("%s of the required type %s was not provided.", name, definition.Type)
		case isGiven && value == nil && d.required[definition]:
			err = gqlerror.Errorf("%s cannot be null.", name)
		case isGiven:
			given[definition.Variable], err = coerce(name, definition.Type, definition.Definition, value)
		}
		if err != nil {
			core.At(definition.Position)(err)
			return nil, invalid(err)
		}
	}
	// gqlparser adds the default values, and makes a list of a single value where a list is expected.
	variables, err := validator.VariableValues(schema, operation, given)
	if err != nil {
		return nil, invalid(gqlerror.WrapIfUnwrapped(err))
	}
	return variables, nil
}

// coerce checks a variable's value against its type, whose innermost type is named, and converts it as the
// specification says. gqlparser accepts a JSON number as a string and the reverse, accepts an enum value in any
// letter case, and refuses 2.0 as an Int, which is how some JSON libraries write 2.
func coerce(name string, kind *ast.Type, named *ast.Definition, value any) (_ any, err *gqlerror.Error) {
	if list, isList := value.([]any); isList && kind.Elem != nil {
		for i := 0; i < len(list) && err == nil; i++ {
			list[i], err = coerce(fmt.Sprintf("%s[%d]", name, i), kind.Elem, named, list[i])
		}
		return list, err
	}
	number, isNumber := value.(json.Number)
	text, isString := value.(string)
	_, isBool := value.(bool)
	switch {
	case value == nil && kind.NonNull:
		return nil, gqlerror.Errorf("%s cannot be null.", name)
	case value == nil:
	case named.Name == "Int":
		n, err := number.Float64()
		if err != nil || n != math.Trunc(n) || n < math.MinInt32 || n > math.MaxInt32 {
			return nil, wrongValue(name, "a whole number of 32 bits", value)
		}
		return int64(n), nil
	case named.Name == "Boolean" && !isBool:
		return nil, wrongValue(name, "true or false", value)
	case named.Name == "String" && !isString, named.Name == "ID" && !isString && (!isNumber || strings.ContainsAny(string(number), ".eE")):
		return nil, wrongValue(name, "a string", value)
	case named.Name == "Date":
		if err := new(model.Date).UnmarshalGQL(value); err != nil {
			return nil, badInput(name, err, nil)
		}
	case named.Kind == ast.Enum && named.EnumValues.ForName(text) == nil:
		return nil, notInEnum(name, named, value)
	}
	return value, nil
}

func wrongValue(name, expected string, value any) *gqlerror.Error {
	asJSON, _ := json.Marshal(value) // it was decoded from JSON
	return gqlerror.Errorf("%s takes %s, not %.100s.", name, expected, asJSON)
}

// notInEnum returns the error for a value that an enum does not have, with the values that are spelled like it.
func notInEnum(name string, enum *ast.Definition, value any) *gqlerror.Error {
	text, _ := value.(string)
	if enum.EnumValues.ForName(strings.ToUpper(text)) != nil {
		return badInput(name, fmt.Errorf("%s is not a valid %s; write it in capitals", text, enum.Name), nil)
	}
	var allowed []string
	for _, v := range enum.EnumValues {
		allowed = append(allowed, v.Name)
	}
	err := wrongValue(name, "a value of the enum "+enum.Name, value)
	if len(text) <= maxNameLength { // a longer one is like none of them, and slow to compare
		core.SuggestListQuoted("Did you mean", text, allowed)(err)
	}
	return err
}
