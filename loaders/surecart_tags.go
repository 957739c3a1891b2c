package loaders

import (
	"cmp"
	"slices"

	"billinggraph/graph/model"
	"billinggraph/internal/cache"
)

// A cached SureCart read is tagged with the UUIDs of the subscriptions and customers that it is about, and
// with those in internal/cache/tags.go.

// ownerTag returns the tag of a read that belongs to a customer, who may not be known.
func ownerTag(customerID string) string { return cmp.Or(customerID, cache.AnyEventTag) }

func subscriptionTags(s *model.Subscription) []string {
	return []string{s.VendorID, ownerTag(s.Customer.ID)}
}

func periodTags(p *model.SubscriptionPeriod) []string {
	return []string{p.Subscription.ID, ownerTag(p.CustomerID)}
}

// recordTags returns the tags of a record that was read by id. tagsOf may be nil. A missing record does not get
// cache.AnyEventTag. If it did, a stranger could tell it from someone else's by watching which one an event evicts.
func recordTags[T any](tagsOf func(*T) []string) func(idKey, *T) []string {
	return func(k idKey, row *T) []string {
		all := []string{cache.SureCartTag, k.id}
		if k.ownerTag != "" {
			all = append(all, k.ownerTag)
		}
		if row != nil && tagsOf != nil {
			return append(all, tagsOf(row)...)
		}
		return all
	}
}

// listTags returns the tags of a page: its customers, its parents and the subscription of each row.
func listTags[T any](subscriptionOf func(T) string) func(listKey, *model.Page[T]) []string {
	return func(k listKey, page *model.Page[T]) []string {
		all := slices.Concat([]string{cache.SureCartTag}, valuesOf[string](k.parents), valuesOf[string](k.customers))
		if k.customers == "*" {
			all = append(all, cache.AnyEventTag)
		}
		for _, row := range page.Rows {
			all = append(all, subscriptionOf(row))
		}
		slices.Sort(all)
		return slices.Clone(slices.Compact(all))
	}
}

// anyEvent returns the tags of a read in flight whose value could be anyone's.
func anyEvent[K any](K) []string { return []string{cache.AnyEventTag} }
