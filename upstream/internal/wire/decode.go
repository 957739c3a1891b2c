package wire

import (
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"sync"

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
	// A stray byte in a name is no reason to lose a bill, and looking for repeated names would only cost time.
	if !jsontext.Value(body).IsValid(jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true)) {
		return errors.New("the response is not valid JSON")
	}
	if err := Next(&Reader{json: body}, out); err != nil {
		return &json.SemanticError{Err: err}
	}
	return nil
}

// Next is Decode for a reader's next value.
func Next[T any](r *Reader, out *T) error {
	return decoderOf(reflect.TypeFor[T]())(r, reflect.ValueOf(out).Elem())
}

// decoder reads the next value into v.
type decoder func(r *Reader, v reflect.Value) error

var decoders sync.Map // of each type

func decoderOf(t reflect.Type) decoder {
	known, ok := decoders.Load(t)
	if !ok {
		known, _ = decoders.LoadOrStore(t, newDecoder(t))
	}
	return known.(decoder)
}

func newDecoder(t reflect.Type) decoder {
	elem := sync.OnceValue(func() decoder { return decoderOf(t.Elem()) }) // it is lazy, since a type may contain itself
	switch {
	case t == reflect.TypeFor[*string]():
		return lenient(func(text string) (string, error) { return text, nil })
	case t == reflect.TypeFor[*bool]():
		return lenient(strconv.ParseBool)
	case t == reflect.TypeFor[*int]():
		return lenient(parseCount)
	case reflect.PointerTo(t).Implements(reflect.TypeFor[Unmarshaler]()):
		return func(r *Reader, v reflect.Value) error { return v.Addr().Interface().(Unmarshaler).Unmarshal(r) }
	case t.Kind() == reflect.Pointer:
		return func(r *Reader, v reflect.Value) error {
			if r.Kind() == 'n' {
				r.Raw()
				v.SetZero()
				return nil
			}
			v.Set(reflect.New(t.Elem()))
			return elem()(r, v.Elem())
		}
	case t.Kind() == reflect.String:
		return expecting('"', "a string", func(r *Reader, v reflect.Value) error { v.SetString(r.Text()); return nil })
	case t.Kind() == reflect.Int64, t.Kind() == reflect.Int32:
		return expecting('0', "a number", func(r *Reader, v reflect.Value) error {
			n, err := strconv.ParseInt(string(r.Raw()), 10, t.Bits())
			v.SetInt(n)
			return err
		})
	case t.Kind() == reflect.Slice:
		return expecting('[', "a list", func(r *Reader, v reflect.Value) (err error) {
			v.Set(reflect.MakeSlice(t, 0, 12)) // room for a year of monthly rows
			for r.at++; err == nil && r.peek() != ']'; {
				v.Grow(1)
				v.SetLen(v.Len() + 1)
				err = elem()(r, v.Index(v.Len()-1))
			}
			r.at++
			return err
		})
	case t.Kind() == reflect.Struct:
		return expecting('{', "an object", structDecoder(t))
	}
	panic("wire cannot decode " + t.String())
}

// expecting returns a decoder that skips null, and refuses any other value that is not of this kind.
func expecting(kind byte, noun string, decode decoder) decoder {
	return func(r *Reader, v reflect.Value) error {
		switch r.Kind() {
		case kind:
			return decode(r, v)
		case 'n':
			r.Raw()
			return nil
		}
		return errors.New("expected " + noun)
	}
}

func structDecoder(t reflect.Type) decoder {
	type field struct {
		name   string
		index  []int
		decode decoder
	}
	var byLength [32][]field // comparing the few names of one length is quicker than a map
	for _, f := range reflect.VisibleFields(t) {
		if name := f.Tag.Get("json"); name != "" {
			byLength[len(name)%32] = append(byLength[len(name)%32], field{name, f.Index, decoderOf(f.Type)})
		}
	}
	return func(r *Reader, v reflect.Value) error {
		for name := range r.Members() {
			candidates := byLength[len(name)%32]
			for len(candidates) > 0 && candidates[0].name != string(name) {
				candidates = candidates[1:]
			}
			if len(candidates) == 0 {
				r.Raw()
			} else if err := candidates[0].decode(r, v.FieldByIndex(candidates[0].index)); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
		}
		return nil
	}
}

func lenient[T any](parse func(string) (T, error)) decoder {
	return func(r *Reader, v reflect.Value) error {
		v.Set(reflect.ValueOf(Convert(r, parse)))
		return nil
	}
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
	if Next(&Reader{json: r.Raw()}, &m.Value) != nil {
		m.Value = *new(T)
	}
	return nil
}
