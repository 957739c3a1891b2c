package e2e

import (
	"testing"
	"time"

	"billinggraph/internal/demo/surecartsim"
)

const nextAmounts = `nextCharge{amountDue{amount} discountAmount{amount} taxAmount{amount}}`

func TestANextChargeTakesACallOnlyForItsAmountsAndIsCachedLikeAnyRead(t *testing.T) {
	w := start(t, hooked)
	s := w.subscriptionWith(func(s *surecartsim.Subscription) {
		s.Upcoming = &surecartsim.Checkout{ID: uuid("next"), Subtotal: 29_00, Discount: 4_00, Tax: 1_90}
	})
	w.ask(s, `nextCharge{at}`).ok().want("s.nextCharge.at", s.Periods[1].EndAt.Format(time.RFC3339))
	w.wantCalls(1)
	w.ask(s, nextAmounts).is(`{"s":{"nextCharge":{"amountDue":{"amount":"26.90"},"discountAmount":{"amount":"4.00"},"taxAmount":{"amount":"1.90"}}}}`)
	if call := w.sureCart.Calls()[0]; call.Body != `{"subscription":{"purge_pending_update":false}}` || !call.Query.Has("skip_product_group_validation") {
		t.Errorf("it sent %+v", call)
	}
	s.Upcoming.Tax = 0
	w.sureCart.Put(s)
	w.ask(s, "id "+nextAmounts).ok().want("s.nextCharge.amountDue.amount", "26.90")
	w.wantCalls(1)
	w.webhook(webhookSecret, time.Now(), "subscription.updated", vars{"id": s.ID, "customer": s.CustomerID})
	w.ask(s, nextAmounts).ok().want("s.nextCharge.amountDue.amount", "25.00")

	w.calls()
	w.ask(s, nextAmounts, w.as("other"), noCache).is(`{"s":null}`)
	if w.wantCalls(1); w.sureCart.Writes() != 0 {
		t.Error("a preview counted as a write")
	}
}

func TestWhatWillNotRenewHasNoNextChargeAndTakesNoCall(t *testing.T) {
	w := start(t)
	for _, change := range []func(*surecartsim.Subscription){
		func(s *surecartsim.Subscription) { s.Status = "canceled" },
		func(s *surecartsim.Subscription) { s.Status = "completed" },
		func(s *surecartsim.Subscription) { s.Status = "incomplete" },
		func(s *surecartsim.Subscription) { s.CancelAtPeriodEnd = true },
		func(s *surecartsim.Subscription) { s.Periods[1].EndAt = time.Time{} },
		func(s *surecartsim.Subscription) { s.Finite, s.RemainingPeriodCount = true, new(0) },
	} {
		w.ask(w.subscriptionWith(change), nextAmounts).is(`{"s":{"nextCharge":null}}`)
		w.wantCalls(1)
	}
}

func TestAPreviewOfAnotherSubscriptionIsInvalid(t *testing.T) {
	w := start(t)
	s := w.subscriptions("acme", 1, 1)[0]
	w.sureCart.Intercept(reply("/upcoming_period", 200, `{"id":"p","subscription":"`+uuid("other")+`","checkout":{"id":"c","currency":"usd","amount_due":1}}`))
	w.ask(s, `nextCharge{amountDue{amount}}`).fails("UPSTREAM_INVALID").has(`{"s":{"nextCharge":{"amountDue":null}}}`)
}

func TestPreviewsTakeAThirdOfTheRateLimitAndA429PausesOnlyThem(t *testing.T) {
	w := start(t, env{"SURECART_RATE_LIMIT": "180/1h"}) // nine calls at once: three for previews, and none idle once four are taken
	s := w.subscriptions("acme", 8, 1)[0]
	for range 3 { // these reads and the list make four calls, so no preview can find the rate idle
		w.ask(s, `status`).ok()
	}
	a := w.query(`{subscriptions{nodes{nextCharge{amountDue{amount}}}}}`).fails("RATE_LIMITED")
	if w.wantCalls(4 + 3); len(a.Errors) != 5 {
		t.Errorf("got %v", a)
	}
	w.ask(s, `status`).ok()

	w = start(t)
	s = w.subscriptions("acme", 1, 1)[0]
	w.sureCart.Intercept(reply("/upcoming_period", 429, "", "Retry-After", "120"))
	for range 2 {
		w.ask(s, `status nextCharge{amountDue{amount}}`).fails("RATE_LIMITED").want("s.status", "ACTIVE")
	}
	w.wantCalls(3)
}
