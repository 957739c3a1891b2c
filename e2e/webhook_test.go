package e2e

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo/surecartsim"
)

// event is a webhook's type and object.
type event struct {
	kind   string
	object vars
}

// eventsAbout returns an event of each kind that tells whose it is.
func eventsAbout(s surecartsim.Subscription) []event {
	checkout := s.Periods[len(s.Periods)-1].Checkout.ID
	return []event{
		{"subscription.updated", vars{"id": s.ID, "customer": s.CustomerID}},
		{"customer.updated", vars{"id": strings.ToUpper(s.CustomerID)}},
		{"refund.succeeded", vars{"id": uuid("refund"), "customer": s.CustomerID}},
		{"purchase.updated", vars{"id": uuid("purchase"), "subscription": s.ID, "customer": s.CustomerID}},
		{"cancellation_act.created", vars{"id": uuid("act"), "subscription": s.ID}},
		{"order.paid", vars{"id": uuid("order"), "checkout": checkout}},
		{"invoice.paid", vars{"id": uuid("invoice"), "checkout": checkout}},
	}
}

func (w *world) deliver(e event) *response {
	return w.webhook(webhookSecret, time.Now(), e.kind, e.object)
}

// views returns a query for each kind of read that can show a subscription's quantity.
func views(s surecartsim.Subscription) []string {
	one := `{subscription(id:"` + s.ID + `"){`
	return []string{
		one + `quantity canCancel{allowed}}}`, `{viewer{customers{subscriptions{nodes{quantity canCancel{allowed}}}}}}`,
		one + `periods(last:1){nodes{quantity}}}}`, `{subscriptionPeriods(last:1){nodes{quantity}}}`,
		`{subscriptionPeriod(id:"` + s.Periods[0].ID + `"){quantity}}`, one + `nextCharge{quantity:taxAmount{amount}}}}`,
	}
}

func withQuantity(s surecartsim.Subscription, n int) surecartsim.Subscription {
	s.Periods = slices.Clone(s.Periods)
	s.Quantity, s.Periods[0].Quantity, s.Upcoming = n, n, &surecartsim.Checkout{Tax: int64(n) * 100}
	return s
}

var quantityPattern = regexp.MustCompile(`"quantity":\D*(\d+)`)

// quantity returns what a view shows, or -1.
func (w *world) quantity(view, customer string) int {
	match := quantityPattern.FindStringSubmatch(w.query(view, w.as(customer)).ok().body)
	if match == nil {
		return -1
	}
	n, _ := strconv.Atoi(match[1])
	return n
}

func (w *world) wantQuantity(s surecartsim.Subscription, customer string, want int) {
	w.Helper()
	for _, view := range views(s) {
		if got := w.quantity(view, customer); got != want {
			w.Errorf("%s shows %d, want %d", view, got, want)
		}
	}
}

// callsTo counts the calls to SureCart whose path ends so, since calls were last counted.
func (w *world) callsTo(pathEnd string) (n int) {
	for _, call := range w.sureCart.Calls() {
		if strings.HasSuffix(call.Path, pathEnd) {
			n++
		}
	}
	return n
}

// wantEachEventToCostOnlyItsCustomer sends events to one replica, and reads from another or the same.
func wantEachEventToCostOnlyItsCustomer(receiver, w *world) {
	s, bystander := w.subscriptions("acme", 1, 30)[0], withQuantity(w.subscriptions("other", 1, 30)[0], 1)
	w.sureCart.Put(withQuantity(s, 1), bystander)
	w.wantQuantity(s, "acme", 1)
	w.wantQuantity(bystander, "other", 1)
	for i, e := range eventsAbout(s) {
		w.sureCart.Put(withQuantity(s, 2+i))
		w.calls()
		receiver.deliver(e).wantStatus(http.StatusNoContent)
		w.wantQuantity(bystander, "other", 1)
		if _, isLookedUp := e.object["checkout"]; w.calls() != map[bool]int{true: 1}[isLookedUp] {
			w.Errorf("%s cost calls that it should not", e.kind)
		}
		if w.wantQuantity(s, "acme", 2+i); w.callsTo("/account") > 0 {
			w.Errorf("%s invalidated the store's rules", e.kind)
		}
	}
}

func TestAnEventInvalidatesAllOfItsCustomerAndNobodyElse(t *testing.T) {
	w := start(t, hooked, writable)
	wantEachEventToCostOnlyItsCustomer(w, w)
}

func TestEveryEventInvalidatesTheLinksThatWereReadByID(t *testing.T) {
	const fields = `paymentMethod{last4} currentPeriod{checkout{paidAmount{amount} receipt{status}}}`
	for _, depth := range []int{1, 2} {
		w := start(t, hooked, surecartsim.Options{MaxExpandDepth: depth})
		for _, e := range eventsAbout(w.subscriptionWith(state{status: "past_due"}.apply)) {
			s := w.subscriptionWith(state{status: "past_due"}.apply)
			w.ask(s, fields, noCache).ok().want("s.currentPeriod.checkout.receipt.status", "PAYMENT_FAILED")
			s.PaymentMethod.Card.Last4, s.Periods[1].Status, s.Periods[1].Checkout.Paid = "1111", "paid", 25_00
			w.sureCart.Put(s)
			w.deliver(e).wantStatus(http.StatusNoContent)
			w.ask(s, fields).is(`{"s":{"paymentMethod":{"last4":"1111"},"currentPeriod":{"checkout":{"paidAmount":{"amount":"25.00"},"receipt":{"status":"PAID"}}}}}`)
		}
	}
}

func TestARefundInvalidatesACheckoutThatIsAnotherCustomersThanItsSubscription(t *testing.T) {
	w := start(t, hooked, surecartsim.Options{MaxExpandDepth: 1})
	s, buyer := w.subscriptions("acme", 1, 1)[0], uuid("buyer")
	w.sureCart.Intercept(rewriting("/checkouts", func(_ *http.Request, body string) string { return strings.ReplaceAll(body, s.CustomerID, buyer) }))
	const fields = `currentPeriod{checkout{refundedAmount{amount}}}`
	w.ask(s, fields).ok()
	s.Periods[0].Checkout.Refunded = 5_00
	w.sureCart.Put(s)
	w.deliver(event{"refund.succeeded", vars{"customer": buyer}}).wantStatus(http.StatusNoContent)
	w.ask(s, fields).ok().want("s.currentPeriod.checkout.refundedAmount.amount", "5.00")
}

func TestAnEventThatDoesNotTellWhoseItIsInvalidatesAllOfSureCart(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := start(t, hooked, writable)
		s, other := w.subscriptions("acme", 1, 1)[0], w.subscriptions("other", 1, 1)[0]
		order := event{"order.paid", vars{"checkout": other.Periods[0].Checkout.ID}}
		for i, c := range []struct {
			event
			vendor interceptor
		}{
			{event{"account.updated", vars{"id": uuid("account")}}, nil}, {event{"gift.sent", vars{"customer": other.CustomerID}}, nil},
			{event{"subscription.created", vars{"id": other.ID}}, nil}, {event{"refund.created", vars{"customer": "no UUID"}}, nil},
			{event{"order.paid", vars{"checkout": uuid("missing")}}, nil}, {event{"order.paid", vars{"checkout": nil}}, nil},
			{order, reply("/checkouts", 403, "")}, {order, newGate(t).hold("/checkouts")},
		} {
			w.ask(s, `quantity canCancel{allowed}`).ok()
			w.sureCart.Put(withQuantity(s, 2+i))
			w.sureCart.Intercept(c.vendor)
			w.deliver(c.event).wantStatus(http.StatusNoContent)
			w.calls()
			if w.ask(s, `quantity canCancel{allowed}`).ok().want("s.quantity", fmt.Sprint(2+i)); w.callsTo("/account") != 1 {
				t.Errorf("%v left the store's rules", c.event)
			}
		}
	})
}

func TestOrdersAreLookedUpInBatchesWithinAQuarterOfTheRate(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := start(t, hooked, env{"SURECART_RATE_LIMIT": "80/10s"}) // a lookup about every half second
		all, bystander := w.subscriptions("acme", 60, 1), w.subscriptions("other", 1, 1)[0]
		w.wantStatusOf(bystander, "ACTIVE")
		w.calls()
		began := time.Now()
		sideBySide(len(all), func(i int) {
			w.deliver(event{"order.paid", vars{"checkout": all[i].Periods[0].Checkout.ID}}).wantStatus(http.StatusNoContent)
		})
		w.wantCalls(1 + int(time.Since(began)/(500*time.Millisecond)))
		w.wantStatusOf(bystander, "ACTIVE")
		w.wantCalls(0)
	})
}

func TestEachVendorsReadsAreKeptForItsOwnTime(t *testing.T) {
	for kept, settings := range map[string]env{
		"SureCart": {"CACHE_TTL": "0s", "SURECART_CACHE_TTL": "1h"}, "Zuora": {"CACHE_TTL": "1h", "SURECART_CACHE_TTL": "0s"},
	} {
		w := start(t, settings)
		w.commitments("acme", 1, 1)
		const query = `{commitment(key:"acme-0"){id} subscriptions{totalCount}}`
		w.query(query).ok()
		w.calls()
		w.query(query).ok() // the response has expired with the first of its reads
		if calls := map[string]int{"Zuora": w.zuora.Count(), "SureCart": w.sureCart.Count()}; calls[kept] != 0 || w.calls() != 1 {
			t.Errorf("with %v, the calls were %v", settings, calls)
		}
	}
}

func TestAnEventThatNamesOnlyASubscriptionInvalidatesItsCustomersOthers(t *testing.T) {
	w := start(t, hooked)
	both := w.subscriptions("acme", 2, 1)
	w.wantStatusOf(both[0], "ACTIVE")
	w.wantStatusOf(both[1], "ACTIVE")
	w.cancel(both[1], false)
	w.deliver(event{"cancellation_act.created", vars{"subscription": both[0].ID}}).wantStatus(http.StatusNoContent)
	w.wantStatusOf(both[1], "CANCELED")
}

func TestAnEventDoesNotTellAMissingRecordFromSomeoneElses(t *testing.T) {
	w := start(t, hooked)
	theirs, own := w.subscriptions("victim", 1, 1)[0], w.subscriptions("acme", 1, 1)[0]
	for field, id := range map[string]string{"subscription": theirs.ID, "subscriptionPeriod": theirs.Periods[0].ID} {
		ask := func(id string) string { return w.query(`{`+field+`(id:"`+id+`"){id}}`, w.as("acme")).ok().body }
		for _, e := range eventsAbout(own) {
			if foreign, missing := ask(id), ask(uuid("missing")); foreign != missing {
				t.Errorf("foreign: %s\nmissing: %s", foreign, missing)
			}
			w.deliver(e).wantStatus(http.StatusNoContent)
		}
	}
}
