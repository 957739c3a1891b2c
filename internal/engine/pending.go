package engine

import (
	"slices"
	"strconv"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

// Pending announces that a deferred fragment of one object will come under an id.
type Pending struct {
	ID    string   `json:"id"`
	Path  ast.Path `json:"path"`
	Label string   `json:"label,omitempty"`

	part *part
}

// Completed says that a pending fragment has been sent, or with errors that it has failed.
type Completed struct {
	ID     string        `json:"id"`
	Errors gqlerror.List `json:"errors,omitempty"`
}

// pendingList is the fragments that have been announced to a client and not yet completed.
type pendingList struct {
	parts  []*part
	open   []Pending
	nextID int
}

// convert rewrites a part's payload from the format DeferByPath to DeferByID. It completes the part's own
// fragments, announces those deferred inside it, and reports whether any is still pending.
func (l *pendingList) convert(p *part, payload *Response) (hasNext bool) {
	if p.parent != nil {
		l.complete(p, payload)
	}
	for _, child := range l.parts {
		if child.parent != p {
			continue
		}
		for _, path := range child.targets() {
			payload.Pending = append(payload.Pending, Pending{strconv.Itoa(l.nextID), path, child.label, child})
			l.nextID++
		}
	}
	l.open = append(l.open, payload.Pending...)
	return len(l.open) > 0
}

func (l *pendingList) complete(p *part, payload *Response) {
	byPath := map[string]Increment{}
	for _, increment := range payload.Incremental {
		byPath[increment.Path.String()] = increment
	}
	// This format has no place for errors outside a fragment. They arise when a null reaches above the
	// fragment's object, so they are the reason for each object that got no data.
	outside := payload.Errors
	payload.Incremental, payload.Errors = nil, nil
	for _, pending := range l.open {
		if pending.part != p {
			continue
		}
		completed := Completed{ID: pending.ID}
		switch increment, ok := byPath[pending.Path.String()]; {
		case !ok:
			completed.Errors = outside[:min(1, len(outside))] // one, or the response could grow by their square
		case increment.Data.Kind() != '{':
			completed.Errors = increment.Errors
		default:
			payload.Incremental = append(payload.Incremental, Increment{ID: pending.ID, Data: increment.Data, Errors: increment.Errors})
		}
		payload.Completed = append(payload.Completed, completed)
	}
	l.open = slices.DeleteFunc(l.open, func(pending Pending) bool { return pending.part == p })
}
