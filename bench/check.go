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
	failed         // the server said that it could not answer, or did not answer
	wrong          // it claimed success, with anything but the seeded data
)

// costTail is the end of billinggraph's answers, the one part that varies for a key.
var costTail = regexp.MustCompile(`^,"extensions":\{"cost":\{[^{}]*\}\}\}\s*$`)

// checker judges answers against the seeded data. It is safe for concurrent use.
type checker struct {
	want func(key int) []byte
	seed maphash.Seed
	// accepted has the hash of each key's last right answer, so that a repeat costs next to nothing.
	accepted []atomic.Uint64
}

func newChecker(keys int, want func(key int) []byte) *checker {
	return &checker{want: want, seed: maphash.MakeSeed(), accepted: make([]atomic.Uint64, keys)}
}

func (c *checker) judge(key, status int, body []byte) verdict {
	if status != http.StatusOK {
		return failed
	}
	steady := withoutTail(body)
	hash := maphash.Bytes(c.seed, steady)
	if steady != nil && c.accepted[key].Load() == hash {
		return right
	}
	want := c.want(key)
	if data, ok := bytes.CutPrefix(steady, []byte(`{"data":`)); !ok || !bytes.Equal(data, want) {
		if v := compareDecoded(body, want); v != right {
			return v
		}
	}
	c.accepted[key].Store(hash)
	return right
}

// withoutTail cuts off the cost, if there is one, and the closing brace. It is nil if there is no such brace.
func withoutTail(body []byte) []byte {
	const longestTail = 200
	from := max(0, len(body)-longestTail)
	if i := bytes.Index(body[from:], []byte(`,"extensions":`)); i >= 0 && costTail.Match(body[from+i:]) {
		return body[:from+i]
	}
	if open, ok := bytes.CutSuffix(bytes.TrimSpace(body), []byte("}")); ok {
		return open
	}
	return nil
}

// compareDecoded allows for another spelling of the same JSON, such as 1000.0 for 1000.
func compareDecoded(body, want []byte) verdict {
	var answer struct {
		Data   any               `json:"data"`
		Errors []json.RawMessage `json:"errors"`
	}
	var wanted any
	switch {
	case json.Unmarshal(body, &answer) != nil:
		return wrong
	case len(answer.Errors) > 0:
		return failed
	case json.Unmarshal(want, &wanted) != nil || !reflect.DeepEqual(answer.Data, wanted):
		return wrong
	}
	return right
}
