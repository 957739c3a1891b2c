package loaders

import (
	"context"
	"slices"
	"time"

	"billinggraph/graph/model"
	"billinggraph/upstream/surecart"
)

// A cached SureCart read is tagged with the UUIDs of the subscriptions and customers that it is about,
// and with these. Replicas of different releases send them to each other, so their values never change.
const (
	tagAll = "surecart"
	// tagAnySubscription marks a read that any subscription could enter: a list of everyone's rows, or a
	// record that was missing.
	tagAnySubscription = "surecart:unbound"
	// tagAnyEvent stands for a read that is still in flight, whose own tags are not known yet.
	tagAnyEvent = "surecart:event"
)

func subscriptionTags(s *model.Subscription) []string {
	if s.Customer.Record == nil {
		return []string{s.VendorID}
	}
	return []string{s.VendorID, s.Customer.ID}
}

func periodTags(p *model.SubscriptionPeriod) []string {
	if s := p.Subscription.Record; s != nil {
		return subscriptionTags(s)
	}
	return []string{p.Subscription.ID}
}

// recordTags returns the tags of a record that was read by id. tagsOf may be nil.
func recordTags[T any](tagsOf func(*T) []string) func(idKey, *T) []string {
	return func(k idKey, row *T) []string {
		tags := []string{tagAll, k.id}
		switch {
		case row == nil:
			return append(tags, tagAnySubscription)
		case tagsOf != nil:
			return append(tags, tagsOf(row)...)
		}
		return tags
	}
}

// listTags returns the tags of a page: those of its parents and of each row.
func listTags[T any](tagsOf func(T) []string) func(listKey, *model.Page[T]) []string {
	return func(k listKey, page *model.Page[T]) []string {
		parents := valuesOf[string](k.parents)
		tags := append([]string{tagAll}, parents...)
		if parents == nil {
			tags = append(tags, tagAnySubscription)
		}
		for _, row := range page.Rows {
			tags = append(tags, tagsOf(row)...)
		}
		slices.Sort(tags)
		return slices.Clone(slices.Compact(tags))
	}
}

// Invalidate invalidates the cached reads and responses that a SureCart event may have changed, on
// every replica. An order names only its checkout, which a renewal has just made and no cached read
// holds, so it invalidates them all. The error means that other replicas may not have heard.
func (l *Loaders) Invalidate(ctx context.Context, event surecart.Event) error {
	if l.sureCart == nil {
		return nil
	}
	tags := []string{tagAll}
	switch {
	case event.SubscriptionID != "":
		tags = []string{event.SubscriptionID, event.CustomerID, tagAnySubscription}
	case event.CustomerID != "":
		tags = []string{event.CustomerID}
	}
	return l.cache.Invalidate(ctx, append(tags, tagAnyEvent), time.Now())
}
