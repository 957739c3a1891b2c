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
	for c := r.json[r.at]; c <= ' ' || c == ',' || c == ':'; c = r.json[r.at] {
		r.at++
	}
	return r.json[r.at]
}

// Raw moves past the next value, and returns its JSON.
func (r *Reader) Raw() []byte {
	r.peek()
	start := r.at
	for depth := 0; depth > 0 || r.at == start; {
		switch r.peek() {
		case '"':
			r.skipString()
		case '{', '[':
			depth, r.at = depth+1, r.at+1
		case '}', ']':
			depth, r.at = depth-1, r.at+1
		default: // a number, true, false or null
			for r.at < len(r.json) && !endsLiteral(r.json[r.at]) {
				r.at++
			}
		}
	}
	return r.json[start:r.at]
}

func endsLiteral(c byte) bool { return c == ',' || c <= ' ' || c == '}' || c == ']' }

func (r *Reader) skipString() {
	for escaped := true; escaped; {
		r.at += 1 + bytes.IndexByte(r.json[r.at+1:], '"')
		escaped = false
		for i := r.at - 1; r.json[i] == '\\'; i-- { // an odd number of backslashes escapes the quote
			escaped = !escaped
		}
	}
	r.at++
}

// Text moves past the next value, and returns a string's content or any other value's JSON.
func (r *Reader) Text() string {
	raw := r.Raw()
	switch {
	case raw[0] != '"':
		return string(raw)
	case bytes.IndexByte(raw, '\\') < 0 && utf8.Valid(raw):
		return string(raw[1 : len(raw)-1])
	}
	text, _ := jsontext.AppendUnquote(nil, raw) // its error only reports invalid UTF-8, which it has replaced
	return string(text)
}

// Members yields the name of each member of the next value, which must be an object. The loop's body must
// read that member's value.
func (r *Reader) Members() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		r.peek()
		for r.at++; r.peek() != '}'; {
			start := r.at
			r.skipString()
			name := r.json[start+1 : r.at-1]
			if bytes.IndexByte(name, '\\') >= 0 {
				name, _ = jsontext.AppendUnquote(nil, r.json[start:r.at])
			}
			if !yield(name) {
				return
			}
		}
		r.at++
	}
}
