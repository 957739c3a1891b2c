package wire

import (
	"reflect"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

type embedded struct {
	ID string `json:"id"`
}

// tree has only the types that Decode reads as strictly as the library does.
type tree struct {
	embedded
	Amount   *int64   `json:"amount"`
	Names    []string `json:"names"`
	Children []*tree  `json:"children"`
}

func FuzzDecodeAgreesWithTheLibrary(f *testing.F) {
	for _, seed := range []string{
		`{"id":"a","amount":-12,"names":["b",null],"children":[null,{"children":[]}]}`,
		" {\n\t\"skip\" : { \"id\" : [ 1e3 , true , \"]}\\\"\" , { } ] } ,\r\n \"id\" : \"a\\\\\" } ",
		`{"i\u0064":"\ud83d\ude00\n\\\"","ID":"no","\\":"\\\\"}`, "{\"id\":\"\xff\",\"\xfe\\t\":0}",
		`{"amount":1.5}`, `{"amount":1e2}`, `{"amount":"1"}`, `{"amount":9223372036854775808}`, `{"amount":-0}`, `{"id":1}`,
		`{"names":{}}`, `null`, `7`, `"id"`, `[]`, ``, `{`, `{"id":"a"}{}`, `{"id":"a",}`, `{"skip":[1 2]}`, `{"skip":"\x"}`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		var got, want tree
		gotErr := Decode(body, &got)
		wantErr := json.Unmarshal(body, &want, jsontext.AllowInvalidUTF8(true))
		if wantErr != nil && jsontext.Value(body).IsValid(jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true)) &&
			!jsontext.Value(body).IsValid(jsontext.AllowInvalidUTF8(true)) {
			return // a name is repeated, and no specification says which value counts
		}
		if (gotErr == nil) != (wantErr == nil) || gotErr == nil && !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v\nwant %+v, %v", got, gotErr, want, wantErr)
		}
	})
}
