package surecartsim

import (
	"net/http"
	"time"
)

// Rules says when the store lets a customer cancel. The zero value always lets them.
// As at SureCart, the API reports the rules and does not enforce them.
type Rules struct {
	CancellationsDisabled bool
	// CancelWindowEnabled allows canceling only in the last CancelWindowDays of a period.
	CancelWindowEnabled bool
	CancelWindowDays    int // zero is null
}

// SetRules replaces the store's rules.
func (s *Server) SetRules(rules Rules) {
	account := renderAccount(rules)
	s.store.write(func() { s.store.account = account })
}

// retrieveRules serves the account, or the protocol that it links to under the name of the call's kind.
func (s *Server) retrieveRules(w http.ResponseWriter, c *call) *failure {
	s.send(w, c, func(b []byte) []byte {
		if c.kind == accountKind {
			return c.encoder.object(b, s.store.account)
		}
		return c.encoder.object(b, s.store.account.linked(string(c.kind)))
	})
	return nil
}

func renderAccount(rules Rules) *object {
	opened := time.Date(2020, time.January, 1, 0, 0, 0, 0, time.UTC)
	var days *int
	if rules.CancelWindowDays != 0 {
		days = &rules.CancelWindowDays
	}
	portal := newObject(portalProtocolKind, ID("portal protocol"), opened, opened, struct {
		CancellationsEnabled bool `json:"subscription_cancellations_enabled"`
	}{!rules.CancellationsDisabled}, "")
	subscriptions := newObject(subscriptionProtocolKind, ID("subscription protocol"), opened, opened, struct {
		CancelBehavior string `json:"cancel_behavior"`
		WindowEnabled  bool   `json:"cancel_window_enabled"`
		WindowDays     *int   `json:"cancel_window_days"`
	}{"immediate", rules.CancelWindowEnabled, days}, "")
	return newObject(accountKind, ID("account"), opened, opened, struct {
		Name string `json:"name"`
	}{"Simulated store"}, "",
		link{string(portalProtocolKind), portal}, link{string(subscriptionProtocolKind), subscriptions})
}
