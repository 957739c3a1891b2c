package engine

import (
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// Custom fields are passed on as the vendor wrote them, and error messages quote the request.
var lenient = json.JoinOptions(jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true), json.Deterministic(true))

// AppendJSON appends the answer to out. Data is JSON already, so it is copied and not read again.
func (a *Answer) AppendJSON(out []byte) []byte {
	separator := byte('{')
	member := func(name string) {
		out = append(append(append(out, separator, '"'), name...), '"', ':')
		separator = ','
	}
	if len(a.Errors) > 0 {
		member("errors")
		out = appendValue(out, a.Errors)
	}
	if a.Data != nil {
		member("data")
		out = append(out, a.Data...)
	}
	if len(a.Incremental) > 0 {
		member("incremental")
		out = appendValue(out, a.Incremental)
	}
	if a.HasNext != nil {
		member("hasNext")
		out = strconv.AppendBool(out, *a.HasNext)
	}
	if a.Cost != nil {
		member("extensions")
		out = append(appendValue(append(out, `{"cost":`...), a.Cost), '}')
	}
	return append(out, '}')
}

func appendValue[T any](out []byte, value T) []byte {
	text, err := json.Marshal(value, lenient)
	if err != nil {
		panic(err) // these are our own types, and all of them can be written
	}
	return append(out, text...)
}
