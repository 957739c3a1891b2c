package wire

import (
	"errors"
	"testing"

	"github.com/go-json-experiment/json"

	"billinggraph/graph/model"
)

type price struct{ Digits model.Decimal }

func (p *price) Unmarshal(r *Reader) error {
	digits, err := Scalar(r, model.ParseDecimal)
	if digits != nil {
		p.Digits = *digits
	}
	return err
}

type sample struct {
	ID     string         `json:"id"`
	Units  *int64         `json:"units"`
	Price  price          `json:"price"`
	Name   *string        `json:"name"`
	Count  *int           `json:"count"`
	Live   *bool          `json:"live"`
	Minor  Minor[[]int64] `json:"minor"`
	Nested []*sample      `json:"nested"`
}

func TestDecodeReadsAmountsExactlyAndMinorFieldsLeniently(t *testing.T) {
	for body, want := range map[string]string{
		`{"units":9007199254740993,"price":9007199254740993.01}`: `{"units":9007199254740993,"price":{"Digits":"9007199254740993.01"}}`,
		`{"price":"0.1"}`: `{"price":{"Digits":"0.1"}}`,
		`{"name":5.10,"count":"2.0","live":"true"}`:         `{"name":"5.10","count":2,"live":true}`,
		`{"name":{"a":[]},"count":2.5,"live":[],"id":"a"}`:  `{"id":"a"}`,
		`{"id":null,"units":null,"price":null,"name":null}`: `{}`,
		`{"minor":[1,2]}`:                                  `{"minor":{"Value":[1,2]}}`,
		`{"minor":[1,"2",3],"id":"a"}`:                     `{"id":"a"}`,
		`{"nested":[null,{"nested":[]}],"ID":"a"}`:         `{"nested":[null,{"nested":[]}]}`,
		`{"i\u0064":"a","id":"b","name":"\ud83d\ude00\n"}`: `{"id":"b","name":"😀\n"}`,
		"{\"id\":\"a\xff\",\"name\":\"b\xff\"}":            "{\"id\":\"a\uFFFD\",\"name\":\"b\uFFFD\"}",
	} {
		var value sample
		err := Decode([]byte(body), &value)
		if got, _ := json.Marshal(value, json.OmitZeroStructFields(true)); err != nil || string(got) != want {
			t.Errorf("%s: got %s, %v; want %s", body, got, err, want)
		}
	}
}

// A batch is split only after a *json.SemanticError, since a smaller call would not mend broken JSON.
func TestDecodeTellsAValueThatDoesNotFitFromBrokenJSON(t *testing.T) {
	for isValid, bodies := range map[bool][]string{
		true: {
			`{"units":1.5}`, `{"units":1e2}`, `{"units":"1"}`, `{"units":9223372036854775808}`,
			`{"price":true}`, `{"price":{}}`, `{"price":"much"}`, `{"id":1}`, `{"nested":{}}`, `{"nested":[{"id":[]}]}`, `[]`, `7`,
		},
		false: {
			``, `{`, `<html>`, `{"id":"a"}{}`, `{"id":"a",}`, `{"other":[1 2]}`, `{"id":1,"name":"cut o`,
			`{"name":`, `{"name":"\x"}`, `{"count":-}`, `{"live":[}`, `{"price":tru}`, `{"price":"1`, `{"price":}`, `{"minor":[1,}`,
		},
	} {
		for _, body := range bodies {
			err := Decode([]byte(body), new(sample))
			if _, semantic := errors.AsType[*json.SemanticError](err); err == nil || semantic != isValid {
				t.Errorf("%s: got %v", body, err)
			}
		}
	}
}

func TestHasMembersLooksForAValueThatIsNotNull(t *testing.T) {
	for value, want := range map[string]bool{
		`{"a":null,"b":0}`: true, `{"a":{}}`: true, `{"a":null}`: false, `{}`: false, `null`: false, `[1]`: false, `"a"`: false,
	} {
		if got := HasMembers([]byte(value)); got != want {
			t.Errorf("%s: got %v", value, got)
		}
	}
}
