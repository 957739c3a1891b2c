package wire

import (
	"errors"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// A Reader's methods return no errors, so this checks that broken JSON cannot get past them.
func FuzzDecodeRefusesBrokenJSON(f *testing.F) {
	for _, seed := range []string{
		`{"id":"a","units":-12,"price":1.5,"name":7,"count":"2","live":true,"minor":[1],"nested":[null,{"nested":[]}]}`,
		`{"price":1.}`, `{"name":nul}`, `{"count":{"a"}}`, `{"live":,"id":"a"}`, `{"minor":[1 2]}`, `{"units":1.5}`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		err := Decode(body, new(sample))
		_, doesNotFit := errors.AsType[*json.SemanticError](err)
		isValid := jsontext.Value(body).IsValid(jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true))
		if isValid != (err == nil || doesNotFit) {
			t.Errorf("got %v", err)
		}
	})
}
