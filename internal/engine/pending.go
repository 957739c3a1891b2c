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

// complete marks the part's pending fragments as completed, and replaces their paths with their ids.
func (l *pendingList) complete(p *part, payload *Response) {
	byPath := map[string]Increment{}
	for _, increment := range payload.Incremental {
		byPath[increment.Path.String()] = increment
	}
	payload.Incremental = nil
	for _, pending := range l.open {
		if pending.part != p {
			continue
		}
		completed := Completed{ID: pending.ID}
		if increment := byPath[pending.Path.String()]; increment.Data.Kind() == '{' {
			payload.Incremental = append(payload.Incremental, Increment{ID: pending.ID, Data: increment.Data, Errors: increment.Errors})
		} else {
			completed.Errors = increment.Errors
		}
		payload.Completed = append(payload.Completed, completed)
	}
	l.open = slices.DeleteFunc(l.open, func(pending Pending) bool { return pending.part == p })
}
