// Package wire holds the decoding and the checks that the vendor clients share.
package wire

import (
	"errors"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"billinggraph/graph/model"
)

// Scalar reads the next string or number and parses its text. Null and "" give nil.
func Scalar[T any](r *Reader, parse func(string) (T, error)) (*T, error) {
	switch kind := r.Kind(); {
	case kind == 'n':
		r.Raw()
		return nil, nil
	case kind != '"' && kind != '0':
		return nil, errors.New("expected a string or a number")
	}
	text := r.Text()
	if text == "" {
		return nil, nil
	}
	value, err := parse(text)
	return &value, err
}

// Currency is a currency code in any case.
type Currency struct{ Code *model.CurrencyCode }

// Unmarshal implements Unmarshaler.
func (c *Currency) Unmarshal(r *Reader) (err error) {
	c.Code, err = Scalar(r, model.ParseCurrencyCode)
	return err
}

// Raw is any JSON value, kept as text.
type Raw struct{ JSON *model.JSON }

// Unmarshal implements Unmarshaler.
func (raw *Raw) Unmarshal(r *Reader) error {
	if value := r.Raw(); value[0] != 'n' {
		raw.JSON = new(model.JSON(strings.ToValidUTF8(string(value), "\uFFFD")))
	}
	return nil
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

// HasMembers reports whether a value is an object with at least one member that is not null.
func HasMembers(value []byte) bool {
	var members map[string]*jsontext.Value
	if json.Unmarshal(value, &members, jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true)) != nil {
		return false
	}
	for _, member := range members {
		if member != nil {
			return true
		}
	}
	return false
}
