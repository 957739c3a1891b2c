package surecartsim

import (
	"encoding/json"
	"net/http"
	"strings"
	"time"
)

// Writes is the number of cancel and update calls that reached their endpoint. Reset does not clear it.
func (s *Server) Writes() int { return int(s.writes.Load()) }

// cancel ends a subscription at once, which is this store's default, unless cancel_behavior is pending.
func (s *Server) cancel(w http.ResponseWriter, c *call) *failure {
	s.writes.Add(1)
	switch c.query.Get("cancel_behavior") {
	case "pending":
		return s.modify(w, c, func(sub *Subscription) { sub.CancelAtPeriodEnd = true })
	case "", "immediate":
		return s.modify(w, c, func(sub *Subscription) {
			sub.Status, sub.CancelAtPeriodEnd, sub.EndedAt = "canceled", false, time.Now()
		})
	}
	return invalid("cancel_behavior", "cancel_behavior must be immediate or pending")
}

// update sets cancel_at_period_end. It refuses any other field, so that a test cannot count on one that is ignored.
func (s *Server) update(w http.ResponseWriter, c *call) *failure {
	s.writes.Add(1)
	var body struct {
		Subscription struct {
			CancelAtPeriodEnd *bool `json:"cancel_at_period_end"`
		} `json:"subscription"`
	}
	decoder := json.NewDecoder(c.Body)
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&body)
	value := body.Subscription.CancelAtPeriodEnd
	if err != nil || value == nil || !strings.HasPrefix(c.Header.Get("Content-Type"), "application/json") {
		return invalid("subscription", "the body must be application/json, and set only subscription.cancel_at_period_end")
	}
	return s.modify(w, c, func(sub *Subscription) { sub.CancelAtPeriodEnd = *value })
}

// modify changes the subscription that the path names, and responds with the result.
func (s *Server) modify(w http.ResponseWriter, c *call, change func(*Subscription)) *failure {
	var result *object
	s.store.write(func() {
		o := s.store.tables[subscriptionKind].byID[c.id()]
		if o == nil {
			return
		}
		change(o.source)
		o.source.UpdatedAt = time.Now()
		o.own = renderSubscription(o.source).own
		result = new(*o) // a copy, so that the response does not show a later write
	})
	if result == nil {
		return c.notFound(subscriptionKind)
	}
	s.send(w, c, func(b []byte) []byte { return c.encoder.object(b, result) })
	return nil
}
