package surecartsim

import (
	"cmp"
	"net/http"
	"time"
)

// preview serves a subscription's upcoming period as a draft, and stores nothing.
func (s *Server) preview(w http.ResponseWriter, c *call) *failure {
	period, f := s.store.upcomingPeriod(c)
	if f != nil {
		return f
	}
	// On this endpoint, period.checkout names a link of the response itself, as checkout does.
	for _, e := range c.encoder.wanted {
		if e.parent == periodKind {
			c.encoder.wanted = append(c.encoder.wanted, expansion{name: e.name})
		}
	}
	s.send(w, c, func(b []byte) []byte { return c.encoder.object(b, period) })
	return nil
}

func (s *store) upcomingPeriod(c *call) (*object, *failure) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	o := s.tables[subscriptionKind].byID[c.id()]
	if o == nil {
		return nil, c.notFound(subscriptionKind)
	}
	sub := o.source
	if sub.Status == "canceled" || sub.Status == "completed" {
		return nil, invalid("status", "a "+sub.Status+" subscription has no upcoming period")
	}

	checkout := Checkout{Subtotal: sub.SubtotalAmount}
	if sub.PendingPrice != nil || sub.PendingQuantity != 0 {
		checkout.Subtotal = cmp.Or(sub.PendingPrice, &sub.Price).Amount * int64(cmp.Or(sub.PendingQuantity, sub.Quantity))
	}
	if sub.Upcoming != nil {
		checkout = *sub.Upcoming
	}
	checkout.ID = cmp.Or(checkout.ID, ID(sub.ID+"/upcoming/checkout"))
	now := time.Now()
	p := &Period{
		ID: ID(sub.ID + "/upcoming"), Status: "draft", Quantity: sub.Quantity, AdHocAmount: sub.AdHocAmount,
		Checkout: &checkout, StartAt: sub.currentPeriod().EndAt, CreatedAt: now, UpdatedAt: now,
	}
	if !p.StartAt.IsZero() {
		p.EndAt = sub.Price.boundary(p.StartAt, 1)
	}
	draft := renderCheckout(sub, p, link{"customer", o.linked("customer")}, link{"order", nil})
	return renderPeriod(p, link{"checkout", draft},
		link{"price", o.linked("price")}, link{"subscription", o}, link{"variant", o.linked("variant")}), nil
}
