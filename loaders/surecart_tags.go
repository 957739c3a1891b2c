package loaders

import (
	"cmp"
	"slices"

	"billinggraph/graph/model"
)

// A cached SureCart read is tagged with the UUIDs of the subscriptions and customers that it is about,
// and with these. Replicas of different releases send them to each other, so their values never change.
const (
	tagAll = "surecart"
	// tagAnyEvent marks a read whose customer is not known, so that any event may have changed it: a list of
	// everyone's rows, or a read in flight.
	tagAnyEvent = "surecart:event"
	// tagAnySubscription is what earlier releases put on a list of everyone's rows, or a missing record.
	tagAnySubscription = "surecart:unbound"
)

// ownerTag returns the tag of a read that belongs to a customer, who may not be known.
func ownerTag(customerID string) string { return cmp.Or(customerID, tagAnyEvent) }

func subscriptionTags(s *model.Subscription) []string {
	return []string{s.VendorID, ownerTag(s.Customer.ID)}
}

func periodTags(p *model.SubscriptionPeriod) []string {
	return []string{p.Subscription.ID, ownerTag(p.CustomerID)}
}

// recordTags returns the tags of a record that was read by id. tagsOf may be nil. A missing record has no
// tagAnyEvent, or a stranger could tell it from someone else's by whether an event has invalidated it.
func recordTags[T any](tagsOf func(*T) []string) func(idKey, *T) []string {
	return func(k idKey, row *T) []string {
		tags := []string{tagAll, k.id}
		if row != nil && tagsOf != nil {
			return append(tags, tagsOf(row)...)
		}
		return tags
	}
}

// listTags returns the tags of a page: its customers, its parents and the subscription of each row.
func listTags[T any](subscriptionOf func(T) string) func(listKey, *model.Page[T]) []string {
	return func(k listKey, page *model.Page[T]) []string {
		tags := slices.Concat([]string{tagAll}, valuesOf[string](k.parents), valuesOf[string](k.customers))
		if k.customers == "*" {
			tags = append(tags, tagAnyEvent)
		}
		for _, row := range page.Rows {
			tags = append(tags, subscriptionOf(row))
		}
		slices.Sort(tags)
		return slices.Clone(slices.Compact(tags))
	}
}

// anyEvent returns the tags of a read in flight whose value could be anyone's.
func anyEvent[K any](K) []string { return []string{tagAnyEvent} }
