package surecart

import (
	"errors"
	"strconv"
	"strings"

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

// units is an amount in minor units. Unlike a *int64, it takes no allocation.
type units struct {
	count int64
	given bool
}

func (u *units) Unmarshal(r *wire.Reader) (err error) {
	if raw := r.Raw(); raw[0] != 'n' {
		u.count, err = strconv.ParseInt(string(raw), 10, 64)
		u.given = true
	}
	return err
}

type unixTime struct{ at *model.DateTime }

func (t *unixTime) Unmarshal(r *wire.Reader) (err error) {
	t.at, err = wire.Scalar(r, parseUnixTime)
	return err
}

func parseUnixTime(text string) (model.DateTime, error) {
	seconds, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0, err
	}
	return model.ParseDateTime(seconds)
}

// minorTime is a time that the record can do without. It is null if it cannot be read.
type minorTime unixTime

func (t *minorTime) Unmarshal(r *wire.Reader) error {
	t.at = wire.Convert(r, parseUnixTime)
	return nil
}

// link is an id, an object or null. R is the wire form of the record T.
type link[T any, R wire.Row[*T]] struct{ model.Link[T] }

func (l *link[T, R]) Unmarshal(r *wire.Reader) error {
	if r.Kind() != '{' {
		return (*vendorID)(&l.ID).Unmarshal(r)
	}
	var row R
	if err := wire.Next(r, &row); err != nil {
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
	ID vendorID `json:"id"`
}

func (r record) Model() *record { return &r }

func (r record) VendorID() string { return string(r.ID) }

// vendorID is an id in lower case, or "" for null.
type vendorID string

func (id *vendorID) Unmarshal(r *wire.Reader) error {
	switch r.Kind() {
	case '"':
		*id = vendorID(toLower(r.Text()))
	case 'n':
		r.Raw()
	default:
		return errors.New("expected an id")
	}
	return nil
}

// toLower is strings.ToLower, but quicker for an id that is in lower case already. It tests the bytes
// with no branch, since the processor cannot predict a UUID's random mix of digits and letters.
func toLower(id string) string {
	const lowerBit, nonASCIIBit = 0x20, 0x80 // digits and the hyphen have lowerBit too
	var seen byte
	for i := range len(id) {
		seen |= id[i] ^ lowerBit
	}
	if seen&(lowerBit|nonASCIIBit) == 0 {
		return id
	}
	return strings.ToLower(id)
}
