package wire

import (
	"errors"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// Unmarshaler is a type that reads itself from the next value.
type Unmarshaler interface{ Unmarshal(*Reader) error }

// Decode reads a vendor's JSON into out, by its json tags. If the JSON is valid and does not fit, the error
// is a *json.SemanticError.
//
// An odd value in a minor field does not cost the record. A *string, *int or *bool is read from any JSON
// type: 5 as "5", "2" as 2 and "true" as true. One that makes no sense is nil. Amounts, dates and currencies
// have other types, and are never read that way.
func Decode[T any](body []byte, out *T) error {
	err := json.Unmarshal(body, out, options)
	// The library stops at the first value that does not fit, so it may not have seen that the rest is broken.
	if err != nil && !jsontext.Value(body).IsValid(options) {
		return errors.New("the response is not valid JSON")
	}
	return err
}

// Next is Decode for a reader's next value.
func Next[T any](r *Reader, out *T) error { return json.UnmarshalDecode(r.decoder(), out) }

var options = json.JoinOptions(
	// A stray byte in a name is no reason to lose a bill, and looking for repeated names would only cost time.
	jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true),
	json.WithUnmarshalers(json.JoinUnmarshalers(
		json.UnmarshalFromFunc(func(d *jsontext.Decoder, out Unmarshaler) error { return out.Unmarshal((*Reader)(d)) }),
		lenient(func(text string) (string, error) { return text, nil }),
		lenient(strconv.ParseBool),
		lenient(parseCount),
	)),
)

// lenient has every *T field read by Convert.
func lenient[T any](parse func(string) (T, error)) *json.Unmarshalers {
	return json.UnmarshalFromFunc(func(d *jsontext.Decoder, field **T) error {
		*field = Convert((*Reader)(d), parse)
		return nil
	})
}

// Convert parses the text of the next value. It returns nil if that fails, or the value is null or no scalar.
func Convert[T any](r *Reader, parse func(string) (T, error)) *T {
	if kind := r.Kind(); kind == '{' || kind == '[' || kind == 'n' {
		r.Raw()
	} else if value, err := parse(r.Text()); err == nil {
		return &value
	}
	return nil
}

func parseCount(text string) (int, error) {
	if whole, fraction, _ := strings.Cut(text, "."); strings.Trim(fraction, "0") == "" {
		text = whole
	}
	return strconv.Atoi(text)
}

// Minor is a field that the record can do without. Its Value is zero if it cannot be read.
type Minor[T any] struct{ Value T }

// Unmarshal implements Unmarshaler.
func (m *Minor[T]) Unmarshal(r *Reader) error {
	if json.Unmarshal(r.Raw(), &m.Value, options) != nil {
		m.Value = *new(T)
	}
	return nil
}
