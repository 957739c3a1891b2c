package zuora

import (
	"github.com/go-json-experiment/json/jsontext"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// amount is a JSON number in major units, read from its text.
type amount struct{ value *model.Decimal }

func (a *amount) UnmarshalJSONFrom(dec *jsontext.Decoder) (err error) {
	a.value, err = wire.Scalar(dec, model.ParseDecimal)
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

func (d *day) UnmarshalJSONFrom(dec *jsontext.Decoder) (err error) {
	d.date, err = wire.Scalar(dec, model.ParseDate)
	return err
}
