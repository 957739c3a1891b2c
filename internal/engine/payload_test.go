package engine

import (
	"testing"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

// A deadline can null a parent field in one part only, which no request can bring about on demand.
func TestAnErrorAboveAFragmentFailsItForEachObject(t *testing.T) {
	first, sent := &part{}, newSentSoFar()
	sent.payloadOf(first, &Response{Data: []byte(`{"list":{"nodes":[{},{}]}}`)})
	payload := sent.payloadOf(&part{parent: first, keys: []string{"list", "nodes"}}, &Response{
		Data:   []byte(`{"list":null}`),
		Errors: gqlerror.List{{Message: "elsewhere", Path: ast.Path{ast.PathName("other")}}, {Message: "late", Path: ast.Path{ast.PathName("list")}}},
	})
	const why = `"errors":[{"message":"late","path":["list"]}]`
	want := `{"incremental":[{"data":null,"path":["list","nodes",0],` + why + `},{"data":null,"path":["list","nodes",1],` + why + `}]}`
	if got := string(payload.AppendJSON(nil)); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
