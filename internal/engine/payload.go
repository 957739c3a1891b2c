package engine

import (
	"bytes"
	"fmt"
	"iter"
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

// sentSoFar records what the client has received, so that a later payload neither repeats nor contradicts it.
type sentSoFar struct {
	errors map[string]bool // by path
	// nulls and containers locate the nulls, and the objects and lists, in the data that was sent.
	nulls, containers map[jsontext.Pointer]bool
	// unindexed is the sent data that is not yet in nulls and containers. Parts can disagree only if one has
	// an error, so a response without errors is never indexed.
	unindexed []Increment
}

func newSentSoFar() *sentSoFar {
	return &sentSoFar{errors: map[string]bool{}, nulls: map[jsontext.Pointer]bool{}, containers: map[jsontext.Pointer]bool{}}
}

// payloadOf turns a part's response, which starts at the root, into the payload that the client gets.
func (s *sentSoFar) payloadOf(p *part, response *Response) *Response {
	failed := len(response.Errors) > 0
	if failed {
		s.index()
	}
	if p.parent == nil {
		p.objects = []Increment{{Data: response.Data, Path: ast.Path{}}}
		response.Errors = s.newErrors(response.Errors)
	} else {
		p.objects = s.increments(p, response)
		response = &Response{Incremental: slices.DeleteFunc(slices.Clone(p.objects), Increment.isEmpty)}
	}
	if s.unindexed = append(s.unindexed, p.objects...); failed {
		s.index()
	}
	return response
}

func (i Increment) isEmpty() bool { return string(i.Data) == "{}" && i.Errors == nil }

// increments cuts a part's response into one increment for each object that its fragment applies to.
// Every error goes inside an increment, because Apollo iOS and Apollo Kotlin read no others after the
// first payload.
func (s *sentSoFar) increments(p *part, whole *Response) (increments []Increment) {
	found := map[string]jsontext.Value{}
	descend(s.keepNulls(whole.Data), p.keys, ast.Path{}, func(data jsontext.Value, path ast.Path) { found[path.String()] = data })
	for _, path := range p.targets() {
		nearest := path // the object itself, or the ancestor that an error made null
		for len(nearest) > 0 && found[nearest.String()] == nil {
			nearest = nearest[:len(nearest)-1]
		}
		increment := Increment{Data: found[nearest.String()], Path: path, Label: p.label}
		if increment.Data == nil { // a type condition on a parent field left the object out
			continue
		}
		increment.Errors = s.newErrors(errorsAt(path, whole.Errors))
		if len(whole.Errors) > 0 && (increment.Data.Kind() != '{' || s.erases(increment)) {
			increment.Data = jsontext.Value("null")
			if increment.Errors == nil { // a failed fragment must say why, even with an error that was sent before
				increment.Errors = append(errorsAt(nearest, whole.Errors), whole.Errors[0])[:1]
			}
		}
		increments = append(increments, increment)
	}
	return increments
}

// errorsAt returns the errors at or below a path.
func errorsAt(path ast.Path, all gqlerror.List) (errs gqlerror.List) {
	for _, err := range all {
		if below(path, err) || slices.Equal(path, err.Path) {
			errs = append(errs, err)
		}
	}
	return errs
}

// newErrors returns the errors that have not been sent yet. Each part runs its parent fields again, and
// would otherwise repeat their errors.
func (s *sentSoFar) newErrors(all gqlerror.List) (errs gqlerror.List) {
	for _, err := range all {
		if path := err.Path.String(); !s.errors[path] && len(s.errors) < maxErrors {
			s.errors[path], errs = true, append(errs, err)
		}
	}
	return errs
}

// erases reports whether an increment has null where an object or a list was sent before. Apollo iOS and
// Apollo Kotlin throw on that, so the whole fragment fails instead.
func (s *sentSoFar) erases(increment Increment) bool {
	for at, kind := range increment.tokens() {
		if kind == 'n' && s.containers[at] {
			return true
		}
	}
	return false
}

// index moves the unindexed data into nulls and containers.
func (s *sentSoFar) index() {
	for _, increment := range s.unindexed {
		if increment.Data.Kind() != '{' { // a failed fragment leaves its object as it was
			continue
		}
		for at, kind := range increment.tokens() {
			switch kind {
			case 'n':
				s.nulls[at] = true
			case '{', '[':
				s.containers[at] = true
			}
		}
	}
	s.unindexed = nil
}

// tokens yields the kind of each JSON token in the data, with its location in the whole response.
func (i Increment) tokens() iter.Seq2[jsontext.Pointer, jsontext.Kind] {
	return func(yield func(jsontext.Pointer, jsontext.Kind) bool) {
		var root jsontext.Pointer
		for _, step := range i.Path {
			root = root.AppendToken(fmt.Sprint(step))
		}
		decoder := jsontext.NewDecoder(bytes.NewBuffer(i.Data), lenient)
		for {
			if token, err := decoder.ReadToken(); err != nil || !yield(root+decoder.StackPointer(), token.Kind()) {
				return
			}
		}
	}
}

// keepNulls returns data with null in place of each object or list that was sent as null. Otherwise a later
// part could bring back an object that an error in an earlier part made null.
func (s *sentSoFar) keepNulls(data []byte) []byte {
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

// targets returns the path of each object in the parent payload that this fragment applies to.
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

// descend follows keys into data, through every item of any list, and visits each value that it reaches.
// If it meets a null first, it visits the null. data must be valid JSON.
func descend(data jsontext.Value, keys []string, path ast.Path, visit func(jsontext.Value, ast.Path)) {
	var items []jsontext.Value
	var fields map[string]jsontext.Value
	switch {
	case data.Kind() == '[' && json.Unmarshal(data, &items, lenient) == nil:
		for i, item := range items {
			descend(item, keys, append(slices.Clip(path), ast.PathIndex(i)), visit)
		}
	case len(keys) == 0 || data.Kind() == 'n':
		visit(data, path)
	case json.Unmarshal(data, &fields, lenient) == nil && fields[keys[0]] != nil:
		descend(fields[keys[0]], keys[1:], append(slices.Clip(path), ast.PathName(keys[0])), visit)
	}
}
