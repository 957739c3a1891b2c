package engine

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

// Increment is a deferred fragment's data for one object. It has an ID in the format DeferByID, and
// otherwise a Path and a Label.
type Increment struct {
	ID     string         `json:"id,omitempty"`
	Data   jsontext.Value `json:"data"`
	Path   ast.Path       `json:"path,omitzero"`
	Label  string         `json:"label,omitempty"`
	Errors gqlerror.List  `json:"errors,omitempty"`
}

// sentSoFar is what a later payload must neither repeat nor undo.
type sentSoFar struct {
	errors map[string]bool // by path
	nulls  map[jsontext.Pointer]bool
}

func newSentSoFar() sentSoFar { return sentSoFar{map[string]bool{}, map[jsontext.Pointer]bool{}} }

// payloadOf turns a part's response, which starts at the root, into what the client is sent for it.
func (s sentSoFar) payloadOf(p *part, response *Response) *Response {
	failed := len(response.Errors) > 0
	if p.parent == nil {
		p.objects = []Increment{{Data: response.Data, Path: ast.Path{}}}
	} else {
		response.Data = s.keepNulls(response.Data)
		response = p.increments(response)
	}
	response.Errors = s.newErrors(response.Errors)
	for i, increment := range response.Incremental {
		errs := s.newErrors(increment.Errors)
		if errs == nil && increment.Data.Kind() != '{' { // a fragment that failed must say why, even a second time
			errs = increment.Errors[:1]
		}
		response.Incremental[i].Errors = errs
	}
	for _, object := range p.objects {
		if failed && object.Data.Kind() == '{' { // without an error, a null is null in every part
			s.noteNulls(object)
		}
	}
	return response
}

// newErrors returns those that were not sent yet. The way to a fragment is run once for each part, and
// would report its errors as often.
func (s sentSoFar) newErrors(all gqlerror.List) (errs gqlerror.List) {
	for _, err := range all {
		if path := err.Path.String(); !s.errors[path] && len(s.errors) < maxErrors {
			s.errors[path], errs = true, append(errs, err)
		}
	}
	return errs
}

func (s sentSoFar) noteNulls(object Increment) {
	var root jsontext.Pointer
	for _, step := range object.Path {
		root = root.AppendToken(fmt.Sprint(step))
	}
	decoder := jsontext.NewDecoder(bytes.NewBuffer(object.Data), lenient)
	for token, err := decoder.ReadToken(); err == nil; token, err = decoder.ReadToken() {
		if token.Kind() == 'n' {
			s.nulls[root+decoder.StackPointer()] = true
		}
	}
}

// keepNulls returns data with null in place of each object or list that was sent as null. An error in
// one part nulls an object that another part, which selects other fields of it, would bring back.
func (s sentSoFar) keepNulls(data []byte) []byte {
	if len(s.nulls) == 0 {
		return data
	}
	var out []byte
	copied, decoder := int64(0), jsontext.NewDecoder(bytes.NewBuffer(data), lenient)
	for token, err := decoder.ReadToken(); err == nil; token, err = decoder.ReadToken() {
		if (token.Kind() == '{' || token.Kind() == '[') && s.nulls[decoder.StackPointer()] {
			out = append(append(out, data[copied:decoder.InputOffset()-1]...), "null"...)
			for depth := decoder.StackDepth(); err == nil && decoder.StackDepth() >= depth; {
				_, err = decoder.ReadToken()
			}
			copied = decoder.InputOffset()
		}
	}
	return append(out, data[copied:]...)
}

// increments cuts a part's response down to the objects that its fragment applies to. It leaves out
// any that an error has made null in the part around it, which the client has no place for.
func (p *part) increments(whole *Response) *Response {
	held := map[string]bool{}
	for _, path := range p.targets() {
		held[path.String()] = true
	}
	response := &Response{Errors: whole.Errors}
	descend(whole.Data, p.keys, ast.Path{}, func(data jsontext.Value, path ast.Path) {
		increment := Increment{Data: data, Path: path, Label: p.label}
		response.Errors = slices.DeleteFunc(response.Errors, func(err *gqlerror.Error) bool {
			if below(path, err) {
				increment.Errors = append(increment.Errors, err)
			}
			return below(path, err)
		})
		if !held[path.String()] {
			return
		}
		p.objects = append(p.objects, increment)
		if data.Kind() == '{' && string(data) != "{}" || increment.Errors != nil {
			response.Incremental = append(response.Incremental, increment)
		}
	})
	return response
}

// targets returns the paths of the objects that the part around this one has sent a place for.
func (p *part) targets() (paths []ast.Path) {
	for _, outer := range p.parent.objects {
		descend(outer.Data, p.keys[len(p.parent.keys):], outer.Path, func(data jsontext.Value, path ast.Path) {
			if data.Kind() == '{' {
				paths = append(paths, path)
			}
		})
	}
	return paths
}

// descend visits what lies at keys, through any lists on the way. data is the executor's own JSON.
func descend(data jsontext.Value, keys []string, path ast.Path, visit func(jsontext.Value, ast.Path)) {
	var items []jsontext.Value
	var fields map[string]jsontext.Value
	switch {
	case data.Kind() == '[' && json.Unmarshal(data, &items, lenient) == nil:
		for i, item := range items {
			descend(item, keys, append(slices.Clip(path), ast.PathIndex(i)), visit)
		}
	case len(keys) == 0:
		visit(data, path)
	case json.Unmarshal(data, &fields, lenient) == nil && fields[keys[0]] != nil:
		descend(fields[keys[0]], keys[1:], append(slices.Clip(path), ast.PathName(keys[0])), visit)
	}
}
