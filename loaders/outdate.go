package loaders

import (
	"context"
	"time"

	"billinggraph/graph/model"
	"billinggraph/upstream/surecart"
)

// A cached SureCart read is tagged with the UUIDs of the subscriptions and customers that it is about,
// and with these.
const (
	tagAll = "surecart"
	// tagUnbound marks a read that any subscription could enter: a list of everyone's rows, or a
	// record that was missing.
	tagUnbound = "surecart:unbound"
	// tagAnyEvent stands for a read that is still under way, whose own tags are not known yet.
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

// Invalidate drops the cached reads and answers that a SureCart event may have changed. An order names
// only its checkout, which a renewal has just made and no cached read holds, so it drops them all.
func (l *Loaders) Invalidate(ctx context.Context, event surecart.Event) error {
	tags := []string{tagAll}
	switch {
	case event.SubscriptionID != "":
		tags = []string{event.SubscriptionID, event.CustomerID, tagUnbound}
	case event.CustomerID != "":
		tags = []string{event.CustomerID}
	}
	if l.sureCart == nil {
		return nil
	}
	return l.sureCart.Cache.Invalidate(ctx, append(tags, tagAnyEvent), time.Now())
}
