// Package wire holds the decoding and the checks that the vendor clients share.
package wire

import (
	"fmt"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"billinggraph/graph/model"
)

// Scalar reads the next string or number and parses its text. Null and "" give nil.
func Scalar[T any](dec *jsontext.Decoder, parse func(string) (T, error)) (*T, error) {
	token, err := dec.ReadToken()
	if err != nil {
		return nil, err
	}
	switch kind := token.Kind(); {
	case kind == 'n':
		return nil, nil
	case kind != '"' && kind != '0':
		return nil, fmt.Errorf("expected a string or a number, not %v", kind)
	}
	text := token.String()
	if text == "" {
		return nil, nil
	}
	value, err := parse(text)
	return &value, err
}

// Currency is a currency code in any case.
type Currency struct{ Code *model.CurrencyCode }

// UnmarshalJSONFrom implements json.UnmarshalerFrom.
func (c *Currency) UnmarshalJSONFrom(dec *jsontext.Decoder) (err error) {
	c.Code, err = Scalar(dec, model.ParseCurrencyCode)
	return err
}

// Raw is any JSON value, kept as text.
type Raw struct{ JSON *model.JSON }

// UnmarshalJSONFrom implements json.UnmarshalerFrom.
func (r *Raw) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	value, err := dec.ReadValue()
	if err == nil && value.Kind() != 'n' {
		r.JSON = new(model.JSON(strings.ToValidUTF8(string(value), "\uFFFD")))
	}
	return err
}

// Enum returns the value among all that the vendor's text spells, whatever its case and
// punctuation, and UNRECOGNIZED if there is none.
func Enum[E ~string](text *string, all []E) *E {
	if text == nil || *text == "" {
		return nil
	}
	for i, value := range all {
		if sameLetters(*text, string(value)) {
			return &all[i]
		}
	}
	return new(E("UNRECOGNIZED"))
}

// sameLetters compares text with an enum name, ignoring case, punctuation and the double l of Cancelled.
func sameLetters(text, name string) bool {
	var previous byte
	for i := range len(text) {
		c := text[i]
		if 'a' <= c && c <= 'z' {
			c -= 'a' - 'A'
		}
		name = strings.TrimPrefix(name, "_")
		switch {
		case name != "" && c == name[0]:
			name = name[1:]
		case c == '_' || c == '-' || c == ' ' || c == 'L' && previous == 'L':
		default:
			return false
		}
		previous = c
	}
	return name == ""
}

// WebURL returns the URL if it is http or https, and otherwise nil. Apps put it in a link, where any
// other scheme could run a script.
func WebURL(text *string) *string {
	if text == nil {
		return nil
	}
	u, err := url.Parse(*text)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" {
		return nil
	}
	return text
}

// Recent reports whether a time in Unix seconds is under an hour ago. The clients remember for that
// long what a vendor supports, since it may be upgraded.
func Recent(at *atomic.Int64) bool { return time.Since(time.Unix(at.Load(), 0)) < time.Hour }
