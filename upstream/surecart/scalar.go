package surecart

import (
	"errors"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// undivided lists the currencies that SureCart counts in whole units. It counts all others in
// hundredths, whatever digits ISO 4217 gives them.
const undivided = "BIF BYR CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XAG XAU XBA XBB XBC XBD XDR XOF XPD XPF XPT XTS"

// Money returns an amount that SureCart gave in minor units.
func Money(units *int64, currency *model.CurrencyCode) *model.Money {
	switch {
	case units == nil:
		return nil
	case currency == nil:
		return &model.Money{}
	case strings.Contains(undivided, string(*currency)):
		return &model.Money{Value: model.Scaled(*units, 0), Currency: *currency}
	}
	return &model.Money{Value: model.Scaled(*units, 2), Currency: *currency}
}

type unixTime struct{ at *model.DateTime }

func (t *unixTime) UnmarshalJSONFrom(dec *jsontext.Decoder) (err error) {
	t.at, err = wire.Scalar(dec, func(text string) (model.DateTime, error) {
		seconds, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			return 0, err
		}
		return model.ParseDateTime(seconds)
	})
	return err
}

// minorTime is a time that the record can do without. It is null if it cannot be read.
type minorTime unixTime

func (t *minorTime) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	var read wire.Minor[unixTime]
	err := read.UnmarshalJSONFrom(dec)
	*t = minorTime(read.Value)
	return err
}

// link is an id, an object or null. R is the wire form of the record T.
type link[T any, R wire.Row[*T]] struct{ model.Link[T] }

func (l *link[T, R]) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	if dec.PeekKind() != '{' {
		err := json.UnmarshalDecode(dec, &l.ID)
		l.ID = strings.ToLower(l.ID)
		return err
	}
	var row R
	if err := json.UnmarshalDecode(dec, &row); err != nil {
		return err
	}
	if row.VendorID() == "" {
		return errors.New("a linked record has no id")
	}
	l.ID, l.Record = row.VendorID(), row.Model()
	return nil
}

// record is what every SureCart object has.
type record struct {
	ID string `json:"id"`
}

func (r record) Model() *record { return &r }

func (r record) VendorID() string { return strings.ToLower(r.ID) }
