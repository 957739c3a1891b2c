package model

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/bojanz/currency"
	"github.com/shopspring/decimal"
)

const (
	// maxDigits bounds a number's text and its exponent, since 1e999999999 would fill the memory.
	maxDigits = 100
	// defaultDigits is what CLDR gives a currency that it has no rule for.
	defaultDigits = 2
)

// Decimal is an exact number in plain notation.
type Decimal string

// ParseDecimal reads a JSON number and keeps every significant digit.
func ParseDecimal(text string) (Decimal, error) {
	if len(text) > maxDigits {
		return "", fmt.Errorf("a number of %d characters is too long", len(text))
	}
	if plain, ok := trimPlain(text); ok {
		return plain, nil
	}
	d, err := decimal.NewFromString(text)
	if err != nil || d.Exponent() > maxDigits || d.Exponent() < -maxDigits {
		return "", fmt.Errorf("%q is not a usable number", text)
	}
	return Decimal(d.String()), nil
}

// trimPlain takes the usual case, a positive number with no exponent, without big arithmetic.
func trimPlain(text string) (Decimal, bool) {
	whole, fraction, hasPoint := strings.Cut(text, ".")
	isDigits := func(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }
	switch {
	case !isDigits(whole) || whole[0] == '0' && len(whole) > 1:
		return "", false
	case !hasPoint:
		return Decimal(text), true
	}
	return Decimal(strings.TrimSuffix(strings.TrimRight(text, "0"), ".")), isDigits(fraction)
}

// Scaled returns units with the point moved left by the given places: 2900 and 2 give 29.
func Scaled(units int64, places int32) Decimal {
	switch digits := strconv.FormatInt(units, 10); {
	case units == 0:
		return "0"
	case units > 0 && places > 0 && len(digits) > int(places): // the usual case needs no big arithmetic
		point := len(digits) - int(places)
		return Decimal(strings.TrimSuffix(strings.TrimRight(digits[:point]+"."+digits[point:], "0"), "."))
	}
	return Decimal(decimal.New(units, -places).String())
}

func (d Decimal) padded(digits int) Decimal {
	_, fraction, hasPoint := strings.Cut(string(d), ".")
	if len(fraction) >= digits {
		return d
	}
	zeros := Decimal(strings.Repeat("0", digits-len(fraction)))
	if hasPoint {
		return d + zeros
	}
	return d + "." + zeros
}

// MarshalGQL writes the number as a string.
func (d Decimal) MarshalGQL(w io.Writer) { writeString(w, string(d)) }

// UnmarshalGQL refuses: no argument has this type.
func (*Decimal) UnmarshalGQL(any) error { return outputOnly("Decimal") }

// CurrencyCode is an upper-case ISO 4217 code.
type CurrencyCode string

// ParseCurrencyCode accepts three letters in any case.
func ParseCurrencyCode(text string) (CurrencyCode, error) {
	code := strings.ToUpper(text)
	if len(text) != 3 || strings.Trim(code, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != "" {
		return "", fmt.Errorf("%q is not a currency code", text)
	}
	return CurrencyCode(code), nil
}

// MarshalGQL writes the code.
func (c CurrencyCode) MarshalGQL(w io.Writer) { writeString(w, string(c)) }

// UnmarshalGQL refuses: no argument has this type.
func (*CurrencyCode) UnmarshalGQL(any) error { return outputOnly("CurrencyCode") }

// Money is an amount in major units. Currency is empty where the vendor gave none, and such an
// amount is an error to read.
type Money struct {
	Value    Decimal
	Currency CurrencyCode
}

// In returns m, in the given currency if it has none of its own.
func (m *Money) In(code *CurrencyCode) *Money {
	if m == nil || m.Currency != "" || code == nil {
		return m
	}
	return &Money{Value: m.Value, Currency: *code}
}

// excessOver returns m less other, or zero if other is more. It is nil if either is. Both must be in
// the same currency.
func (m *Money) excessOver(other *Money) *Money {
	if m == nil || other == nil {
		return nil
	}
	difference := decimal.RequireFromString(string(m.Value)).Sub(decimal.RequireFromString(string(other.Value)))
	return &Money{Value: Decimal(decimal.Max(difference, decimal.Zero).String()), Currency: m.Currency}
}

// Amount is the value padded to the currency's digits.
func (m *Money) Amount() (Decimal, error) {
	code, err := m.CurrencyCode()
	if err != nil {
		return "", err
	}
	digits, known := currency.GetDigits(string(code))
	if !known { // a retired one, say
		digits = defaultDigits
	}
	return m.Value.padded(int(digits)), nil
}

// CurrencyCode is the currency, or an error if it is unknown.
func (m *Money) CurrencyCode() (CurrencyCode, error) {
	if m.Currency == "" {
		return "", Errorf(UpstreamInvalid, "the vendor gave this amount no currency")
	}
	return m.Currency, nil
}

func writeString(w io.Writer, s string) { graphql.MarshalString(s).MarshalGQL(w) }

func outputOnly(scalar string) error {
	return Errorf(BadUserInput, "%s cannot be used as input", scalar)
}
