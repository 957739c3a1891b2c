package surecartsim

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"billinggraph/internal/demo/wire"
)

const (
	maxExpands         = 15
	maxExpandedPeriods = 20
)

// expansion is one link to inline: on the rows asked for when parent is empty, else on nested objects of that kind.
type expansion struct {
	parent kind
	name   string
}

// encoder writes the objects of one response. The store's read lock must be held while it does.
type encoder struct {
	store       *store
	oldestFirst bool
	maxDepth    int // zero is any depth
	wanted      []expansion
	// trail is the links followed to reach the object being written. None is followed twice, which ends cycles.
	trail []expansion
}

func parseExpansions(names []string) ([]expansion, *failure) {
	if len(names) > maxExpands {
		return nil, invalid("expand", fmt.Sprintf("expand takes at most %d names", maxExpands))
	}
	wanted := make([]expansion, len(names))
	for i, name := range names {
		wanted[i] = expansion{name: name}
		if parent, child, nested := strings.Cut(name, "."); nested {
			wanted[i] = expansion{kind(parent), child}
		}
	}
	return wanted, nil
}

// target is the kind of object that the link leads to. Most links are named for it.
func (e expansion) target() kind {
	if e.name == "periods" || e.name == "current_period" {
		return periodKind
	}
	return kind(e.name)
}

// checkDepth refuses a call with a name that only applies more than limit links away from the response.
func checkDepth(root kind, wanted []expansion, limit int) *failure {
	// This is a breadth-first search: each pass finds the names that first apply at that depth.
	// A name such as period.checkout counts as one level on a call that returns periods.
	pending, reached := slices.Clone(wanted), []kind{"", root}
	for depth := 1; len(reached) > 0; depth++ {
		var next []kind
		for _, e := range pending {
			if !slices.Contains(reached, e.parent) {
				continue
			}
			if depth > limit {
				return invalid("expand", fmt.Sprintf("%s.%s is more than %d levels deep", e.parent, e.name, limit))
			}
			next = append(next, e.target())
		}
		pending = slices.DeleteFunc(pending, func(e expansion) bool { return slices.Contains(reached, e.parent) })
		reached = next
	}
	return nil
}

// enter reports whether a link of o is to be inlined. If so, the caller writes it and then calls leave.
func (e *encoder) enter(o *object, name string) bool {
	if e.maxDepth > 0 && len(e.trail) == e.maxDepth {
		return false
	}
	step := expansion{o.kind, name}
	asked := step
	if len(e.trail) == 0 {
		asked.parent = ""
	}
	if !slices.Contains(e.wanted, asked) || slices.Contains(e.trail, step) {
		return false
	}
	e.trail = append(e.trail, step)
	return true
}

func (e *encoder) leave() { e.trail = e.trail[:len(e.trail)-1] }

func (e *encoder) object(b []byte, o *object) []byte {
	b = append(append(b, o.own...), o.constant...)
	if o.kind == priceKind || o.kind == variantKind {
		b = strconv.AppendBool(append(b, `,"current_version":`...), e.store.tables[o.kind].byID[o.id] == o)
	}
	for _, l := range o.links {
		b = append(append(append(b, `,"`...), l.name...), `":`...)
		switch {
		case l.target == nil:
			b = append(b, "null"...)
		case e.enter(o, l.name):
			b = e.object(b, l.target)
			e.leave()
		default:
			b = append(append(append(b, '"'), l.target.id...), '"')
		}
	}
	// Unlike a link, this list is absent unless it is expanded.
	if o.kind == subscriptionKind && e.enter(o, "periods") {
		periods := o.periods
		if e.oldestFirst {
			periods = reversed(periods)
		}
		b = e.list(append(b, `,"periods":`...), periodKind, periods, wire.Page{Number: 1, Size: maxExpandedPeriods})
		e.leave()
	}
	return append(b, '}')
}

func (e *encoder) list(b []byte, k kind, all []*object, page wire.Page) []byte {
	b = fmt.Appendf(b, `{"object":"list","pagination":{"count":%d,"limit":%d,"page":%d,"url":"%s"},"data":[`,
		len(all), page.Size, page.Number, k.path())
	for i, o := range wire.Slice(all, page) {
		if i > 0 {
			b = append(b, ',')
		}
		b = e.object(b, o)
	}
	return append(b, "]}"...)
}
