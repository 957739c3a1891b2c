package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"billinggraph/internal/demo/surecartsim"
)

// once applies a fault to the first call, and lets the others through.
func once(fault interceptor) interceptor {
	var done atomic.Bool
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if done.Swap(true) {
			next.ServeHTTP(w, r)
			return
		}
		fault(w, r, next)
	}
}

// subscriptionWith gives the customer acme one subscription, changed as asked.
func (w *world) subscriptionWith(change func(*surecartsim.Subscription)) surecartsim.Subscription {
	s := w.subscriptions("acme", 1, 2)[0]
	change(&s)
	w.sureCart.Put(s)
	return s
}

// ask selects fields of a subscription, as its customer, under the name s.
func (w *world) ask(s surecartsim.Subscription, fields string, options ...any) *response {
	w.Helper()
	return w.query(`{s:subscription(id:"`+s.ID+`"){`+fields+`}}`, append([]any{w.as("acme")}, options...)...)
}

func TestFiftySubscriptionsWithCardsAndReceiptsAreOneCallOrEightOnTwoLevels(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		const query = `{subscriptions(first:50){nodes{paymentMethod{type brand last4} periods(first:12){nodes{checkout{receipt{url}}}}}}}`
		for options, calls := range map[surecartsim.Options][2]int{{}: {1, 1}, {MaxExpandDepth: 2}: {7, 7}, {MaxExpandDepth: 2, RefuseDeepExpand: true}: {8, 7}} {
			w := start(t, options)
			w.sureCart.Intercept(pausing(faithful))
			var urls []string
			for _, s := range w.subscriptions("acme", 50, 12) {
				for _, p := range slices.Backward(s.Periods) {
					urls = append(urls, p.Checkout.Order.StatementURL)
				}
			}
			for _, most := range calls { // the second time, a refusal is remembered
				w.query(query, w.as("acme")).ok().want("subscriptions.nodes.paymentMethod.last4", slices.Repeat([]string{"4242"}, 50)...).
					want("subscriptions.nodes.periods.nodes.checkout.receipt.url", urls...)
				w.wantCalls(most)
			}
		}
	})
}

func TestCardsAndReceiptsAreFoundHoweverLittleAStoreExpands(t *testing.T) {
	for _, depth := range []int{0, 1, 2} {
		w := start(t, surecartsim.Options{MaxExpandDepth: depth})
		s := w.subscriptions("acme", 1, 1)[0]
		w.query(`{p:subscriptionPeriod(id:"`+s.Periods[0].ID+`"){checkout{receipt{number}} subscription{paymentMethod{type brand}}}}`, w.as("acme")).ok().
			want("p.checkout.receipt.number", s.Periods[0].Checkout.Order.Number).want("p.subscription.paymentMethod.brand", "visa")
	}
}

func TestWhatASubscriptionLacksIsNull(t *testing.T) {
	w := start(t)
	s := w.subscriptionWith(func(s *surecartsim.Subscription) { s.PaymentMethod, s.Periods[1].Checkout.Order = nil, nil })
	w.ask(s, `paymentMethod{type} currentPeriod{checkout{receipt{url}}}`).is(`{"s":{"paymentMethod":null,"currentPeriod":{"checkout":{"receipt":null}}}}`)
	s = w.subscriptionWith(func(s *surecartsim.Subscription) { s.PaymentMethod.Type, s.PaymentMethod.Card = "paypal_account", nil })
	w.ask(s, `paymentMethod{type brand last4 expMonth}`).is(`{"s":{"paymentMethod":{"type":"PAYPAL_ACCOUNT","brand":null,"last4":null,"expMonth":null}}}`)
}

func TestABillHasEachOfItsAmounts(t *testing.T) {
	w := start(t)
	s := w.subscriptionWith(func(s *surecartsim.Subscription) {
		s.Variant = &surecartsim.Variant{ID: uuid("variant"), Amount: new(int64(49_00))}
		*s.Periods[1].Checkout = surecartsim.Checkout{
			ID: uuid("bill"), Subtotal: 29_00, Trial: 1_00, Shipping: 1_00, Proration: -20_00, AppliedBalance: 3, CreditedBalance: 4,
		}
	})
	a := w.ask(s, `variant{amount{amount}} p:currentPeriod{c:checkout{totalAmount{amount} amountDue{amount} trialAmount{amount}
		shippingAmount{amount} prorationAmount{amount} appliedBalanceAmount{amount} creditedBalanceAmount{amount}}}`).ok()
	a.want("s.variant.amount.amount", "49.00")
	for field, want := range map[string]string{
		"totalAmount": "29.00", "amountDue": "9.01", "trialAmount": "1.00", "shippingAmount": "1.00",
		"prorationAmount": "-20.00", "appliedBalanceAmount": "0.03", "creditedBalanceAmount": "0.04",
	} {
		a.want("s.p.c."+field+".amount", want)
	}
}

func TestAURLThatIsNotHTTPIsNull(t *testing.T) {
	w := start(t)
	for url, kept := range map[string]bool{
		"https://shop.example.com/a?b=c": true, "HTTP://shop.example.com": true, "javascript:alert(1)": false, "java\tscript:alert(1)": false,
		"data:text/html,x": false, "//shop.example.com": false, "/orders/1": false, "https:alert(1)": false, "ftp://shop.example.com": false,
	} {
		s := w.subscriptionWith(func(s *surecartsim.Subscription) { s.PortalURL, s.Periods[1].Checkout.Order.StatementURL = url, url })
		want := map[bool]string{true: url, false: "<nil>"}[kept]
		w.ask(s, `portalUrl currentPeriod{checkout{receipt{url}}}`).ok().want("s.portalUrl", want).want("s.currentPeriod.checkout.receipt.url", want)
	}
}

func TestReceiptURLsAndOrderIDsReachNoLogOrMetric(t *testing.T) {
	w := start(t, cached, surecartsim.Options{MaxExpandDepth: 2})
	s := w.subscriptions("acme", 1, 1)[0]
	order := s.Periods[0].Checkout.Order
	secrets := toJSON(order)
	for _, vendor := range []interceptor{
		faithful, reply("/orders", 422, secrets), reply("/orders", 500, secrets), reply("/orders", 200, secrets+"}"),
		reply("/orders", 200, `{"data":["`+order.StatementURL+`"]}`), reply("/orders", 200, `{"data":[{"id":"`+order.ID+`"},{"id":"`+order.ID+`"}]}`),
		reply("/orders", 302, "", "Location", order.StatementURL),
	} {
		w.sureCart.Intercept(vendor)
		a := w.ask(s, `currentPeriod{checkout{receipt{url}}}`, noCache)
		if seen := w.log.String() + w.metrics() + toJSON(a.Errors); strings.Contains(seen, order.ID) || strings.Contains(seen, order.StatementURL) {
			t.Fatalf("a secret is in\n%s", w.log)
		}
	}
}

func TestARestoreDateCountsOnlyForAPause(t *testing.T) {
	w := start(t)
	for _, c := range []struct {
		status      string
		setToCancel bool
		days        int
		want        string
	}{
		{"active", false, 0, "false false"}, {"active", false, 60, "false false"}, {"completed", false, 60, "false false"},
		{"active", true, 60, "true false"}, {"canceled", false, 60, "true true"}, {"canceled", false, -400, "false false"},
	} {
		s := w.subscriptionWith(func(s *surecartsim.Subscription) {
			s.Status, s.CancelAtPeriodEnd, s.RestoreAt = c.status, c.setToCancel, today.AddDate(0, 0, c.days)
		})
		a := w.ask(s, `restoreAt paused`).ok()
		if got := fmt.Sprint(a.one("s.restoreAt") != "<nil>", " ", a.one("s.paused")); got != c.want {
			t.Errorf("%+v: got %v", c, a)
		}
	}
}

func TestABillSaysWhetherItsSubtotalContainsTheTax(t *testing.T) {
	w := start(t)
	const fields = `p:currentPeriod{c:checkout{taxIncluded subtotalAmount{amount} totalAmount{amount}}}`
	for included, total := range map[bool]string{true: "119.00", false: "138.00"} {
		s := w.subscriptionWith(func(s *surecartsim.Subscription) {
			*s.Periods[1].Checkout = surecartsim.Checkout{ID: uuid("bill"), Subtotal: 119_00, Tax: 19_00, TaxIncluded: included}
		})
		w.ask(s, fields).ok().want("s.p.c.taxIncluded", fmt.Sprint(included)).
			want("s.p.c.subtotalAmount.amount", "119.00").want("s.p.c.totalAmount.amount", total)
	}
	s := w.subscriptions("acme", 1, 2)[0]
	for _, unknown := range []string{`null`, `"automatic"`, `false`} {
		w.sureCart.Intercept(rewriting("", func(_ *http.Request, body string) string { return strings.ReplaceAll(body, `"exclusive"`, unknown) }))
		w.ask(s, fields).ok().want("s.p.c.taxIncluded", "<nil>")
	}
}

func TestAPaymentMethodHasSureCartsID(t *testing.T) {
	w := start(t)
	s := w.subscriptions("acme", 1, 1)[0]
	w.ask(s, `paymentMethod{vendorId}`).ok().want("s.paymentMethod.vendorId", s.PaymentMethod.ID)
}
