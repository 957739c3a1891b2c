package zuora

import (
	"slices"
	"strings"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

type condition struct {
	Field      *string        `json:"field"`
	Operator   *string        `json:"operator"`
	Value      conditionValue `json:"value"`
	Relation   *string        `json:"relation"`
	Conditions []*condition   `json:"conditions"`
}

// conditionValue is a value of any JSON type, as text. A list is joined with commas, as for the operator "in".
type conditionValue struct{ text *string }

func (v *conditionValue) Unmarshal(r *wire.Reader) error {
	raw := r.Raw()
	var items []*string
	switch {
	case raw[0] != '[' && raw[0] != '{':
		return wire.Decode(raw, &v.text)
	case wire.Decode(raw, &items) != nil || slices.Contains(items, nil):
		v.text = new(strings.ToValidUTF8(string(raw), "\uFFFD"))
		return nil
	}
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = *item
	}
	v.text = new(strings.Join(texts, ","))
	return nil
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
		Value:    w.Value.text,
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
