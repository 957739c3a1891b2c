package zuora

import (
	"strings"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

type condition struct {
	Field      *string      `json:"field"`
	Operator   *string      `json:"operator"`
	Value      *string      `json:"value"`
	Relation   *string      `json:"relation"`
	Conditions []*condition `json:"conditions"`
}

var abbreviatedOperators = map[string]model.ConditionOperator{
	"lk":  model.ConditionOperatorLike,
	"nl":  model.ConditionOperatorIsNull,
	"nnl": model.ConditionOperatorIsNotNull,
}

// model returns nil for a condition that says nothing, such as the {} that Zuora sends for none.
func (w *condition) model() *model.Condition {
	if w == nil {
		return nil
	}
	c := &model.Condition{
		Field:    w.Field,
		Operator: wire.Enum(w.Operator, model.AllConditionOperator),
		Value:    w.Value,
		Relation: wire.Enum(w.Relation, model.AllConditionRelation),
	}
	if w.Operator != nil {
		if operator, ok := abbreviatedOperators[strings.ToLower(*w.Operator)]; ok {
			c.Operator = &operator
		}
	}
	for _, nested := range w.Conditions {
		if nested := nested.model(); nested != nil {
			c.Conditions = append(c.Conditions, nested)
		}
	}
	if c.Field == nil && c.Operator == nil && c.Value == nil && c.Conditions == nil {
		return nil
	}
	return c
}
