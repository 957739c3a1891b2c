package surecartsim

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
)

const maxIDs = 100

// filter is what a list call selects. A nil slice selects everything.
type filter struct {
	ids       []string
	parentIDs []string // customers of subscriptions, subscriptions of periods, checkouts of orders and payment failures
	statuses  []string
	liveMode  string
	email     string // SureCart does not say whether letter case matters, so here it does
}

// parseFilter accepts an array only as name[]=a&name[]=b. SureCart ignores any other form, and
// so responds with everyone's rows.
func parseFilter(k kind, query url.Values) (f filter, bad *failure) {
	if f.ids, bad = parseIDs(query, "ids"); bad != nil {
		return f, bad
	}
	if k == periodKind {
		f.parentIDs, bad = parseIDs(query, "subscription_ids")
	}
	if k == customerKind {
		f.email = query.Get("email")
	}
	if k == orderKind || k == paymentFailureKind {
		f.parentIDs, bad = parseIDs(query, "checkout_ids")
	}
	if k == subscriptionKind {
		f.statuses, f.liveMode = query["status[]"], query.Get("live_mode")
		if query.Has("live_mode") && f.liveMode != "true" && f.liveMode != "false" {
			return f, invalid("live_mode", "live_mode must be true or false")
		}
		f.parentIDs, bad = parseIDs(query, "customer_ids")
	}
	return f, bad
}

// parseIDs returns the ids in lower case, sorted, each once.
func parseIDs(query url.Values, name string) ([]string, *failure) {
	ids := slices.Clone(query[name+"[]"])
	if len(ids) > maxIDs {
		return nil, invalid(name, fmt.Sprintf("%s takes at most %d ids", name, maxIDs))
	}
	for i, id := range ids {
		if ids[i] = strings.ToLower(id); !isUUID(ids[i]) {
			return nil, invalid(name, name+" must hold only UUIDs")
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}

func isUUID(id string) bool {
	const shape = "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx"
	if len(id) != len(shape) {
		return false
	}
	for i, c := range []byte(id) {
		hex := '0' <= c && c <= '9' || 'a' <= c && c <= 'f'
		if shape[i] == 'x' && !hex || shape[i] == '-' && c != '-' {
			return false
		}
	}
	return true
}

// matching returns the objects that fit, in list order. The read lock must be held.
func (s *store) matching(k kind, f filter) []*object {
	return slices.DeleteFunc(s.candidates(k, f), func(o *object) bool {
		return o.unlisted ||
			f.email != "" && o.email != f.email ||
			f.ids != nil && !slices.Contains(f.ids, o.id) ||
			f.statuses != nil && !slices.Contains(f.statuses, o.source.Status) ||
			f.liveMode != "" && o.source.LiveMode != (f.liveMode == "true")
	})
}

// candidates narrows by an index where the filter allows, and returns a slice that the caller may change.
func (s *store) candidates(k kind, f filter) []*object {
	var found []*object
	switch {
	case f.parentIDs != nil && k == periodKind:
		for _, subscription := range s.find(subscriptionKind, f.parentIDs) {
			found = append(found, subscription.periods...)
		}
	case f.parentIDs != nil && k == orderKind:
		for _, checkout := range s.find(checkoutKind, f.parentIDs) {
			if order := checkout.linked("order"); order != nil {
				found = append(found, order)
			}
		}
	case f.parentIDs != nil && k == paymentFailureKind:
		for _, checkout := range s.find(checkoutKind, f.parentIDs) {
			found = append(found, checkout.failures...)
		}
	case f.parentIDs != nil:
		for _, customer := range s.find(customerKind, f.parentIDs) {
			found = append(found, customer.subscriptions...)
		}
	case f.ids != nil:
		found = s.find(k, f.ids)
	default:
		return slices.Clone(s.tables[k].all())
	}
	slices.SortFunc(found, listOrder)
	return found
}

func (s *store) find(k kind, ids []string) []*object {
	var found []*object
	for _, id := range ids {
		if o := s.tables[k].byID[id]; o != nil {
			found = append(found, o)
		}
	}
	return found
}
