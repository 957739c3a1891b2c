package surecartsim_test

import (
	"fmt"
	"testing"

	"billinggraph/internal/demo/simtest"
	"billinggraph/internal/demo/surecartsim"
)

func patch(t *testing.T, s *surecartsim.Server, name, rest, body string, status int) object {
	t.Helper()
	return simtest.Decode[object](t, simtest.Patch(t, s, "key", "/v1/subscriptions/"+id(name)+rest, body), status)
}

func TestWritesChangeTheSubscriptionWhateverTheRules(t *testing.T) {
	s := store(surecartsim.Options{})
	s.SetRules(surecartsim.Rules{CancellationsDisabled: true})
	for i, step := range []struct{ rest, body, want string }{
		{"/cancel?cancel_behavior=pending&expand[]=customer", "", "active true"},
		{"?expand[]=customer", `{"subscription":{"cancel_at_period_end":false}}`, "active false"},
		{"/cancel?expand[]=customer", "", "canceled false"},
	} {
		written := patch(t, s, "long", step.rest, step.body, 200)
		simtest.Equal(t, "response", fmt.Sprint(written.Status, " ", written.CancelAtPeriodEnd), step.want)
		simtest.Equal(t, "expanded", written.Customer.Name, "One")

		listed := get(t, s, "subscriptions?status[]="+written.Status+"&ids[]="+id("long"), 200).Data[0]
		simtest.Equal(t, "list", fmt.Sprint(listed.Status, " ", listed.CancelAtPeriodEnd), step.want)
		state, _ := s.Subscription(id("long"))
		simtest.Equal(t, "state", fmt.Sprint(state.Status, " ", state.CancelAtPeriodEnd), step.want)
		simtest.Equal(t, "writes", s.Writes(), i+1)
	}
}

func TestBadWritesAreRefused(t *testing.T) {
	s := store(surecartsim.Options{})
	patch(t, s, "none", "/cancel", "", 404)
	patch(t, s, "long", "/cancel?cancel_behavior=later", "", 422)
	for _, body := range []string{"", "{}", `{"cancel_at_period_end":false}`, `{"subscription":{"quantity":2}}`} {
		patch(t, s, "long", "", body, 422)
	}
	simtest.Equal(t, "status", get(t, s, "subscriptions/"+id("long"), 200).Status, "active")
}

func TestAPreviewIsADraftThatChangesNothing(t *testing.T) {
	s := store(surecartsim.Options{})
	draft := patch(t, s, "long", "/upcoming_period?expand[]=period.checkout", "{}", 200)
	simtest.Equal(t, "status", draft.Status, "draft")
	simtest.Equal(t, "start", draft.StartAt, get(t, s, "periods?ids[]="+id("long/period/24"), 200).Data[0].EndAt)
	simtest.Equal(t, "from the subtotal", draft.Checkout.Due, 25_00)

	sub, _ := s.Subscription(id("long"))
	sub.Upcoming = &surecartsim.Checkout{
		Subtotal: 30_00, Trial: 1_00, Discount: 5_00, Shipping: 3_00, Tax: 2_00, Proration: -20_00, AppliedBalance: 4_00,
	}
	s.Put(sub)
	checkout := patch(t, s, "long", "/upcoming_period?expand[]=checkout", "{}", 200).Checkout
	simtest.Equal(t, "total and due", [2]int64{checkout.Total, checkout.Due}, [2]int64{29_00, 5_00})

	patch(t, s, "short", "/upcoming_period", "{}", 422)
	simtest.Equal(t, "periods", get(t, s, "periods", 200).Pagination.Count, 27)
	simtest.Equal(t, "writes", s.Writes(), 0)
}

func TestTheRulesComeWithTheAccountOrAlone(t *testing.T) {
	type rules struct {
		Cancellations bool `json:"subscription_cancellations_enabled"`
		Window        bool `json:"cancel_window_enabled"`
		Days          int  `json:"cancel_window_days"`
	}
	s := store(surecartsim.Options{})
	s.SetRules(surecartsim.Rules{CancelWindowEnabled: true, CancelWindowDays: 14})
	w := simtest.Get(t, s, "key", "/v1/account?expand[]=customer_portal_protocol&expand[]=subscription_protocol")
	account := simtest.Decode[struct {
		Portal        rules `json:"customer_portal_protocol"`
		Subscriptions rules `json:"subscription_protocol"`
	}](t, w, 200)
	simtest.Equal(t, "portal", account.Portal, rules{Cancellations: true})
	simtest.Equal(t, "subscriptions", account.Subscriptions, rules{Window: true, Days: 14})
	alone := simtest.Decode[rules](t, simtest.Get(t, s, "key", "/v1/subscription_protocol"), 200)
	simtest.Equal(t, "alone", alone, account.Subscriptions)
}
