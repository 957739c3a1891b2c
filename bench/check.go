package main

import (
	"bytes"
	"encoding/json"
	"hash/maphash"
	"net/http"
	"reflect"
	"regexp"
	"sync/atomic"
)

type verdict int

const (
	right  verdict = iota
	failed         // the server said that it had failed, or did not respond
	wrong          // it claimed success, with anything but the seeded data
)

// costSuffix is the end of billinggraph's responses, the one part that varies for a key.
var costSuffix = regexp.MustCompile(`^,"extensions":\{"cost":\{[^{}]*\}\}\}\s*$`)

// checker compares responses with the seeded data. It is safe for concurrent use.
type checker struct {
	want func(key int) []byte
	seed maphash.Seed
	// accepted has the hash of each key's last right response, so that a repeat costs next to nothing.
	accepted []atomic.Uint64
}

func newChecker(keys int, want func(key int) []byte) *checker {
	return &checker{want: want, seed: maphash.MakeSeed(), accepted: make([]atomic.Uint64, keys)}
}

func (c *checker) verify(key, status int, body []byte) verdict {
	if status != http.StatusOK {
		return failed
	}
	stable := withoutSuffix(body)
	hash := maphash.Bytes(c.seed, stable)
	if stable != nil && c.accepted[key].Load() == hash {
		return right
	}
	want := c.want(key)
	if data, ok := bytes.CutPrefix(stable, []byte(`{"data":`)); !ok || !bytes.Equal(data, want) {
		if v := compareDecoded(body, want); v != right {
			return v
		}
	}
	c.accepted[key].Store(hash)
	return right
}

// withoutSuffix removes the cost, if there is one, and the closing brace. It is nil if there is no such brace.
func withoutSuffix(body []byte) []byte {
	const longestSuffix = 200
	from := max(0, len(body)-longestSuffix)
	if i := bytes.Index(body[from:], []byte(`,"extensions":`)); i >= 0 && costSuffix.Match(body[from+i:]) {
		return body[:from+i]
	}
	if open, ok := bytes.CutSuffix(bytes.TrimSpace(body), []byte("}")); ok {
		return open
	}
	return nil
}

// compareDecoded allows for another encoding of the same JSON, such as 1000.0 for 1000.
func compareDecoded(body, want []byte) verdict {
	var response struct {
		Data   any               `json:"data"`
		Errors []json.RawMessage `json:"errors"`
	}
	var wanted any
	switch {
	case json.Unmarshal(body, &response) != nil:
		return wrong
	case len(response.Errors) > 0:
		return failed
	case json.Unmarshal(want, &wanted) != nil || !reflect.DeepEqual(response.Data, wanted):
		return wrong
	}
	return right
}
