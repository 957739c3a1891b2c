package wire

import (
	"errors"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// strict allows invalid UTF-8, since a stray byte in a name is no reason to lose a bill. It does not
// look for repeated names, which would only cost time among the many that are skipped.
var strict = json.JoinOptions(jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true))

// lenient also reads a text, a count or a flag that has the wrong JSON type: 5 as "5", "2" as 2 and
// "true" as true. One that makes no sense is null. Amounts, dates and currencies have types of their
// own, and are never read leniently.
var lenient = json.JoinOptions(strict, json.WithUnmarshalers(json.JoinUnmarshalers(
	converting(func(text string) (string, error) { return text, nil }),
	converting(strconv.ParseBool),
	converting(func(text string) (int, error) {
		if whole, fraction, _ := strings.Cut(text, "."); strings.Trim(fraction, "0") == "" {
			text = whole
		}
		return strconv.Atoi(text)
	}),
)))

// converting returns the unmarshaler of a *T, which parses the text of any JSON scalar.
func converting[T any](parse func(string) (T, error)) *json.Unmarshalers {
	return json.UnmarshalFromFunc(func(dec *jsontext.Decoder, out **T) error {
		*out = nil
		if kind := dec.PeekKind(); kind == '{' || kind == '[' || kind == 'n' {
			return dec.SkipValue()
		}
		token, err := dec.ReadToken()
		if err != nil {
			return err
		}
		if value, err := parse(token.String()); err == nil {
			*out = &value
		}
		return nil
	})
}

// Decode reads a vendor's JSON into out. An odd value in a minor field does not cost the record. The
// lenient rules are slower, so they are tried only once the strict ones have failed.
func Decode[T any](body []byte, out *T) error {
	err := json.Unmarshal(body, out, strict)
	if _, wrongType := errors.AsType[*json.SemanticError](err); wrongType {
		*out = *new(T)
		return json.Unmarshal(body, out, lenient)
	}
	return err
}

// Minor is a field that the record can do without. Its Value is zero if it cannot be read.
type Minor[T any] struct{ Value T }

// UnmarshalJSONFrom implements json.UnmarshalerFrom.
func (m *Minor[T]) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	raw, err := dec.ReadValue()
	if err == nil && raw.Kind() != 'n' && Decode(raw, &m.Value) != nil {
		m.Value = *new(T)
	}
	return err
}
