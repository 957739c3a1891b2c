package model

import (
	"strconv"
	"strings"
)

// Condition is a rule for what counts towards a commitment: a comparison, a group of rules, or both.
type Condition struct {
	Field      *string
	Operator   *ConditionOperator
	Value      *string
	Relation   *ConditionRelation
	Conditions []*Condition
}

// Expression returns the whole tree as one line. A part that the vendor left out shows as "?".
func (c *Condition) Expression() string {
	text, _ := c.expression()
	return text
}

func (c *Condition) expression() (text string, compound bool) {
	var parts []string
	if c.Field != nil {
		parts = append(parts, c.comparison())
	}
	for _, nested := range c.Conditions {
		text, compound := nested.expression()
		if compound {
			text = "(" + text + ")"
		}
		if text != "" {
			parts = append(parts, text)
		}
	}
	relation := "?"
	if c.Relation != nil && *c.Relation != ConditionRelationUnrecognized {
		relation = string(*c.Relation)
	}
	return strings.Join(parts, " "+relation+" "), len(parts) > 1
}

var operatorSymbols = map[ConditionOperator]string{
	ConditionOperatorEq:        "=",
	ConditionOperatorNeq:       "!=",
	ConditionOperatorGt:        ">",
	ConditionOperatorGte:       ">=",
	ConditionOperatorLt:        "<",
	ConditionOperatorLte:       "<=",
	ConditionOperatorLike:      "LIKE",
	ConditionOperatorIn:        "IN",
	ConditionOperatorIsNull:    "IS NULL",
	ConditionOperatorIsNotNull: "IS NOT NULL",
}

func (c *Condition) comparison() string {
	operator := ConditionOperatorUnrecognized
	if c.Operator != nil {
		operator = *c.Operator
	}
	symbol, known := operatorSymbols[operator]
	if !known {
		symbol = "?"
	}
	text := *c.Field + " " + symbol
	switch {
	case operator == ConditionOperatorIsNull || operator == ConditionOperatorIsNotNull:
		return text
	case c.Value == nil:
		return text + " ?"
	case operator == ConditionOperatorIn:
		values := strings.Split(*c.Value, ",")
		for i, value := range values {
			values[i] = strconv.Quote(strings.TrimSpace(value))
		}
		return text + " (" + strings.Join(values, ", ") + ")"
	}
	return text + " " + strconv.Quote(*c.Value)
}
