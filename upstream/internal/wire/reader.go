package wire

import (
	"bytes"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
)

// Reader gives an Unmarshaler the next JSON value. Its methods return no errors: broken JSON reads as null,
// and the library then fails the whole Decode, since no value was consumed.
type Reader jsontext.Decoder

func (r *Reader) decoder() *jsontext.Decoder { return (*jsontext.Decoder)(r) }

// Kind returns the kind of the next value: '{', '[', '"', 'n' for null, 't' or 'f', or '0' for a number.
func (r *Reader) Kind() jsontext.Kind { return r.decoder().PeekKind() }

// Raw moves past the next value, and returns its JSON.
func (r *Reader) Raw() []byte {
	value, err := r.decoder().ReadValue()
	if err != nil {
		return []byte("null")
	}
	return value
}

// Text moves past the next value, and returns a string's content or any other value's JSON. It replaces
// invalid UTF-8.
func (r *Reader) Text() string {
	raw := r.Raw()
	if raw[0] != '"' {
		return string(raw)
	}
	if bytes.IndexByte(raw, '\\') < 0 && utf8.Valid(raw) {
		return string(raw[1 : len(raw)-1])
	}
	text, _ := jsontext.AppendUnquote(nil, raw) // its error only reports invalid UTF-8, which it has replaced
	return string(text)
}
