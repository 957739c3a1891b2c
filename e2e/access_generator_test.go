package e2e

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/vektah/gqlparser/v2/ast"
)

// rootCall is a root field with its arguments, and the type of record that it gives.
type rootCall struct {
	operation string // query or mutation
	field     *ast.FieldDefinition
	arguments string
	typeName  string
}

// takesKey reports whether an argument may name a record or an owner.
func takesKey(argument *ast.ArgumentDefinition) bool {
	name := argument.Type.Name()
	return (name == "ID" || name == "String") && argument.Name != "after" && argument.Name != "before"
}

// argumentsOf returns a field's required arguments, a small window, and the chosen argument, which may be nil.
func argumentsOf(field *ast.FieldDefinition, chosen *ast.ArgumentDefinition, key string) string {
	var all []string
	day := today.AddDate(-1, 0, 0)
	for _, argument := range field.Arguments {
		switch {
		case argument.Name == "first":
			all = append(all, "first:2")
		case takesKey(argument) && (argument == chosen || argument.Type.NonNull):
			all = append(all, fmt.Sprintf("%s:%q", argument.Name, key)) // one value counts as a list too
		case argument.Type.NonNull && argument.Type.Name() == "Date":
			all, day = append(all, fmt.Sprintf("%s:%q", argument.Name, day.Format(time.DateOnly))), today
		}
	}
	if all == nil {
		return ""
	}
	return "(" + strings.Join(all, ",") + ")"
}

// generator writes one random operation. Every response key is unique and begins with "f", or with "staff"
// for a field that is for staff only.
type generator struct {
	*rand.Rand
	schema    *ast.Schema
	keys      []string
	names     int
	fragments string
}

func (g *generator) operation(call rootCall) string {
	field := "root:" + call.field.Name + call.arguments + g.selections(g.schema.Types[call.field.Type.Name()], call.typeName, 2)
	if call.operation == "mutation" {
		return "mutation{" + field + "}" + g.fragments
	}
	selections := g.wrap(g.schema.Query, field) + g.pick("", "...@defer{f:__typename}")
	return "{" + selections + "}" + g.fragments
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) name(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

// wrap leaves selections as they are, or puts them in fragments, which may be deferred but are never skipped.
func (g *generator) wrap(on *ast.Definition, selections string) string {
	directives := g.pick("", "@defer", "@defer", "@defer(if:false)") + g.pick("", "", " @skip(if:false)", " @include(if:true)")
	switch g.IntN(6) {
	case 0:
		return g.wrap(on, "..."+directives+"{"+selections+"} ")
	case 1:
		name := g.name("F")
		g.fragments += " fragment " + name + " on " + on.Name + "{" + selections + "}"
		return "..." + name + " " + directives + " "
	case 2:
		return "...on " + on.Name + " " + directives + "{" + selections + "} "
	}
	return selections + " "
}

// selections returns a selection set that always shows something of its object. If the type is an interface,
// it selects on the type called concrete.
func (g *generator) selections(on *ast.Definition, concrete string, depth int) string {
	if on.IsAbstractType() {
		if concrete == "" {
			types := g.schema.GetPossibleTypes(on)
			concrete = types[g.IntN(len(types))].Name
		}
		return "{...on " + concrete + g.pick("", " @defer") + g.selections(g.schema.Types[concrete], "", depth) + "}"
	}
	all := g.wrap(on, g.name("f")+":__typename")
	for _, field := range on.Fields {
		kind, text := g.schema.Types[field.Type.Name()], field.Name+argumentsOf(field, nil, g.pick(g.keys...))
		alias, odds := g.name("f"), len(on.Fields)
		if field.Directives.ForName("staffOnly") != nil {
			alias, odds = g.name("staff"), 4
		}
		text = alias + ":" + text + g.pick("", "", "", "", "", "", "", "", " @skip(if:true)", " @include(if:false)")
		switch {
		case kind.IsLeafType() && g.IntN(odds) < 2:
			all += g.wrap(on, text)
		case kind.IsLeafType():
		case field.Name == "nodes" || field.Name == "node": // a row is no further away than its connection
			all += g.wrap(on, text+g.selections(kind, "", depth))
		case depth > 0 && g.IntN(6) < 1+len(kind.Interfaces)*2+strings.Count(kind.Name, "Connection"): // links to records are the likeliest
			all += g.wrap(on, text+g.selections(kind, "", depth-1))
		}
	}
	if g.IntN(3) == 0 { // the field then runs with no selections at all
		all = "...@defer{" + all + "}"
	}
	return "{" + all + "}"
}
