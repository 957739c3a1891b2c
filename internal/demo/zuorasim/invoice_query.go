package zuorasim

import (
	"math/big"
	"slices"
	"strings"
	"time"
)

// operators gives the results of a comparison that each of Object Query's operators accepts.
var operators = map[string][]int{"EQ": {0}, "NE": {-1, 1}, "LT": {-1}, "LE": {-1, 0}, "GT": {1}, "GE": {0, 1}}

// filterInvoices returns a new slice of the rows that pass all the filters.
func filterInvoices(all []*invoiceRecord, filters []string) ([]*invoiceRecord, *failure) {
	rows := slices.Clone(all)
	for _, filter := range filters {
		name, value, hasValue := strings.Cut(filter, ":")
		field, operator, _ := strings.Cut(name, ".")
		compare, ok := comparison(strings.ToLower(field), value)
		if !hasValue || !ok || operators[operator] == nil {
			return nil, badParameter("A filter must be written as field.OPERATOR:value.")
		}
		if compare != nil {
			rows = slices.DeleteFunc(rows, func(rec *invoiceRecord) bool { return !slices.Contains(operators[operator], compare(rec)) })
		}
	}
	return rows, nil
}

// comparison returns a function that compares a row's field with a value, and whether the value suits the
// field. For a field that is not simulated it returns nil, and the filter is ignored.
func comparison(field, value string) (compare func(*invoiceRecord) int, ok bool) {
	switch field {
	case "accountid":
		return func(rec *invoiceRecord) int { return strings.Compare(rec.accountID, value) }, true
	case "status":
		return func(rec *invoiceRecord) int { return strings.Compare(rec.status, value) }, true
	case "invoicedate":
		_, err := time.Parse(time.DateOnly, value)
		return func(rec *invoiceRecord) int { return strings.Compare(rec.date, value) }, err == nil
	case "balance":
		amount, ok := new(big.Rat).SetString(value)
		return func(rec *invoiceRecord) int { return rec.balance.Cmp(amount) }, ok
	}
	return nil, true
}

// invoiceOrder returns the order that sort[] asks for.
func invoiceOrder(sort []string) (func(a, b *invoiceRecord) int, *failure) {
	switch strings.ToLower(strings.Join(sort, ",")) {
	case "": // the default order is undocumented, so it is one that no client would want
		return func(a, b *invoiceRecord) int { return strings.Compare(a.id, b.id) }, nil
	case "invoicedate.desc":
		return newestFirst, nil
	case "invoicedate.asc":
		return func(a, b *invoiceRecord) int { return newestFirst(b, a) }, nil
	}
	return nil, badParameter("sort[] must be one field and its direction.")
}
