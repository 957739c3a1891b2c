package zuora

import (
	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// amount is a JSON number in major units, read from its text.
type amount struct{ value *model.Decimal }

func (a *amount) Unmarshal(r *wire.Reader) (err error) {
	a.value, err = wire.Scalar(r, model.ParseDecimal)
	return err
}

// money returns the amount with no currency yet.
func (a amount) money() *model.Money {
	if a.value == nil {
		return nil
	}
	return &model.Money{Value: *a.value}
}

type day struct{ date *model.Date }

func (d *day) Unmarshal(r *wire.Reader) (err error) {
	d.date, err = wire.Scalar(r, model.ParseDate)
	return err
}
