package engine

import (
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// lenient accepts duplicate names and invalid UTF-8, because custom fields are passed on as the vendor
// wrote them, and error messages quote the request.
var lenient = json.JoinOptions(
	jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true), json.Deterministic(true))

// AppendJSON appends the response to out. Data is JSON already, so it is copied and not read again.
func (r *Response) AppendJSON(out []byte) []byte {
	separator := byte('{')
	member := func(name string) {
		out = append(append(append(out, separator, '"'), name...), '"', ':')
		separator = ','
	}
	if len(r.Errors) > 0 {
		member("errors")
		out = appendValue(out, r.Errors)
	}
	if r.Data != nil {
		member("data")
		out = append(out, r.Data...)
	}
	if len(r.Pending) > 0 {
		member("pending")
		out = appendValue(out, r.Pending)
	}
	if r.Incremental != nil {
		member("incremental")
		out = appendValue(out, r.Incremental)
	}
	if len(r.Completed) > 0 {
		member("completed")
		out = appendValue(out, r.Completed)
	}
	if r.HasNext != nil {
		member("hasNext")
		out = strconv.AppendBool(out, *r.HasNext)
	}
	if r.Cost != nil {
		member("extensions")
		out = append(appendValue(append(out, `{"cost":`...), r.Cost), '}')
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
