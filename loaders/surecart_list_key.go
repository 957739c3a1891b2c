package loaders

import (
	"strconv"
	"strings"

	"billinggraph/upstream/surecart"
)

// set is a filter's sorted values as text, so that a dataloader's key can hold them: "(a,b,)". The set
// "*" is no filter, and "()" matches nothing.
type set string

func setOf[T ~string](values []T) set {
	if values == nil {
		return "*"
	}
	var text strings.Builder
	for _, value := range values {
		text.WriteString(string(value) + ",")
	}
	return set("(" + text.String() + ")")
}

func valuesOf[T ~string](s set) []T {
	if s == "*" {
		return nil
	}
	values := []T{}
	for value := range strings.FieldsFuncSeq(string(s[1:len(s)-1]), func(r rune) bool { return r == ',' }) {
		values = append(values, T(value))
	}
	return values
}

// listKey is a page of a filtered list of subscriptions or of periods.
type listKey struct {
	ids set
	// parents is the customers of subscriptions, or the subscriptions of periods.
	parents set
	// customers is the rows' owners, or "*" if they are not known. It is used only for the page's tags.
	customers set
	// status and liveMode ("true", "false" or "") are empty for periods, which have no such filters.
	status   set
	liveMode string
	expand   surecart.Expansions
	page     int
}

// of returns a copy of the key with other parents, and at returns a copy with another page.
func (k listKey) of(parents []string) listKey { k.parents = setOf(parents); return k }
func (k listKey) at(page int) listKey         { k.page = page; return k }

// listName returns the name that the list's cursors are checked against. Changing it breaks clients' cursors.
func (k listKey) listName() string {
	if k.status == "" {
		return string("periods " + k.ids + " " + k.parents)
	}
	return strings.TrimSpace(string("subscriptions "+k.ids+" "+k.parents+" "+k.status) + " " + k.liveMode)
}

func (k listKey) Name() string {
	return strings.TrimPrefix(k.listName(), "periods * ") + " " + strconv.Itoa(int(k.expand)) + " " + strconv.Itoa(k.page)
}
