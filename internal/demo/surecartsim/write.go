package surecartsim

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"
	"time"
)

// Writes is the number of cancel and update calls that reached their endpoint. Reset does not clear it.
func (s *Server) Writes() int { return int(s.writes.Load()) }

// fields is what the body of a write may set.
type fields struct {
	CancelAtPeriodEnd *bool `json:"cancel_at_period_end"`
	// RestoreAt may only be null, which removes a restart. If it is absent, the date stays as it is.
	RestoreAt json.RawMessage `json:"restore_at"`
}

// parseFields refuses any other field, so that a test cannot count on one that is ignored.
func parseFields(c *call) (fields, *failure) {
	var body struct{ Subscription fields }
	decoder := json.NewDecoder(c.Body)
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&body)
	f := body.Subscription
	if err != nil && !errors.Is(err, io.EOF) || f.RestoreAt != nil && string(f.RestoreAt) != "null" ||
		!strings.HasPrefix(c.Header.Get("Content-Type"), "application/json") {
		return f, invalid("subscription", "the body must be application/json, and set only cancel_at_period_end or a null restore_at")
	}
	return f, nil
}

func (f fields) apply(sub *Subscription) {
	if f.CancelAtPeriodEnd != nil {
		sub.CancelAtPeriodEnd = *f.CancelAtPeriodEnd
	}
	if f.RestoreAt != nil {
		sub.RestoreAt = time.Time{}
	}
}

// cancel ends a subscription at once, which is this store's default, unless cancel_behavior is pending.
// If restore_at is left in the future, that makes it a pause.
func (s *Server) cancel(w http.ResponseWriter, c *call) *failure {
	s.writes.Add(1)
	f, bad := parseFields(c)
	behavior := c.query.Get("cancel_behavior")
	if behavior != "" && behavior != "immediate" && behavior != "pending" {
		bad = invalid("cancel_behavior", "cancel_behavior must be immediate or pending")
	}
	if bad != nil {
		return bad
	}
	return s.modify(w, c, func(sub *Subscription) {
		f.apply(sub)
		if sub.CancelAtPeriodEnd = behavior == "pending"; !sub.CancelAtPeriodEnd {
			sub.Status, sub.EndedAt = "canceled", time.Now()
		}
	})
}

func (s *Server) update(w http.ResponseWriter, c *call) *failure {
	s.writes.Add(1)
	f, bad := parseFields(c)
	if bad == nil && f.CancelAtPeriodEnd == nil && f.RestoreAt == nil {
		bad = invalid("subscription", "the body sets nothing")
	}
	if bad != nil {
		return bad
	}
	return s.modify(w, c, f.apply)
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
