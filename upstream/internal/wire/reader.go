package wire

import (
	"bytes"
	"iter"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
)

// Reader walks through JSON that the library has found valid, so it checks no syntax and cannot fail. Most
// of a vendor's fields are not wanted, and the library's own decoder spends longer on skipping those than
// the server spends on the rest of a request.
type Reader struct {
	json []byte
	at   int
	// plainUntil is the index of the next backslash, once it has been looked for. Few strings have one.
	plainUntil int
}

// Kind returns the kind of the next value: '{', '[', '"', 'n' for null, 't' or 'f', or '0' for a number.
func (r *Reader) Kind() byte {
	if first := r.peek(); first != '-' && (first < '0' || first > '9') {
		return first
	}
	return '0'
}

// peek moves past spaces, commas and colons, and returns the byte after them.
func (r *Reader) peek() byte {
	at := r.at
	for classes[r.json[at]] == separator {
		at++
	}
	r.at = at
	return r.json[at]
}

// Raw moves past the next value, and returns its JSON.
func (r *Reader) Raw() []byte {
	first := r.peek()
	start, at := r.at, r.at+1
	switch first {
	case '"':
		r.skipString()
	case '{', '[':
		for r.at++; classes[r.peek()] != closer; {
			r.Raw()
		}
		r.at++
	default: // a number, true, false or null
		for at < len(r.json) && classes[r.json[at]] == 0 {
			at++
		}
		r.at = at
	}
	return r.json[start:r.at]
}

const (
	separator = 1 + iota
	closer
)

var classes = [256]byte{' ': separator, '\t': separator, '\n': separator, '\r': separator, ',': separator, ':': separator, '}': closer, ']': closer}

// skipString moves past the string that starts here, and reports whether it has any escape.
func (r *Reader) skipString() (hasEscape bool) {
	for r.at++; ; r.at, hasEscape = r.plainUntil+2, true {
		if r.plainUntil < r.at {
			before, _, _ := bytes.Cut(r.json[r.at:], []byte(`\`))
			r.plainUntil = r.at + len(before)
		}
		if n := bytes.IndexByte(r.json[r.at:r.plainUntil], '"'); n >= 0 {
			r.at += n + 1
			return hasEscape
		}
	}
}

// text moves past the next value, and returns a string's content or any other value's JSON.
func (r *Reader) text() []byte {
	if r.peek() != '"' {
		return r.Raw()
	}
	start := r.at
	if !r.skipString() {
		return r.json[start+1 : r.at-1]
	}
	text, _ := jsontext.AppendUnquote(nil, r.json[start:r.at]) // its error only reports invalid UTF-8, which it has replaced
	return text
}

// Text reads the next value as a string, and replaces invalid UTF-8.
func (r *Reader) Text() string {
	text := r.text()
	if !utf8.Valid(text) {
		return string(bytes.Runes(text))
	}
	return string(text)
}

// Members yields the name of each member of the next value, which must be an object. The loop's body must
// read that member's value.
func (r *Reader) Members() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		r.peek()
		for r.at++; r.peek() != '}'; {
			if !yield(r.text()) {
				return
			}
		}
		r.at++
	}
}
