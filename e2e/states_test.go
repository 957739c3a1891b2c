package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo/surecartsim"
)

// state is one combination of what can be unusual about a subscription.
type state struct {
	status                            string
	setToCancel, installments, manual bool
	restoreInDays                     int // 0 for no date
}

func everyState() (states []state) {
	for _, status := range []string{"incomplete", "trialing", "active", "past_due", "unpaid", "canceled", "completed", "frozen"} {
		// A date in the future is a leftover, a scheduled pause or one in force, by the status and the flag.
		for _, restoreInDays := range []int{0, -40, 90} {
			for flags := range 8 {
				states = append(states, state{status, flags&1 != 0, flags&2 != 0, flags&4 != 0, restoreInDays})
			}
		}
	}
	return states
}

var retryAt = today.AddDate(0, 0, 2).Truncate(time.Second)

func (st state) overdue() bool { return st.status == "past_due" || st.status == "unpaid" }

func (st state) apply(s *surecartsim.Subscription) {
	s.Status, s.CancelAtPeriodEnd, s.ManualPayment = st.status, st.setToCancel, st.manual
	if st.restoreInDays != 0 {
		s.RestoreAt = today.AddDate(0, 0, st.restoreInDays)
	}
	if st.installments {
		s.Finite, s.RemainingPeriodCount = true, new(3)
	}
	if p := &s.Periods[1]; st.overdue() {
		p.Status, p.NextPaymentRetryAt, p.Checkout.Paid = "payment_failed", retryAt, 5_00
	}
}

// patches returns the path after the subscription's id and the body of each PATCH since calls were last counted.
func (w *world) patches() (sent []string) {
	for _, call := range w.sureCart.Calls() {
		if call.Method == http.MethodPatch {
			rest := call.Path[len("/v1/subscriptions/")+len(uuid("")):]
			sent = append(sent, strings.TrimSpace(rest+" "+call.Query.Get("cancel_behavior")+call.Body))
		}
	}
	w.calls()
	return sent
}

func TestEveryStateTellsTheTruthAndACancelIsFinal(t *testing.T) {
	const (
		allowed    = "<nil>"
		noRestart  = `{"subscription":{"restore_at":null}}`
		keepsGoing = `{"subscription":{"cancel_at_period_end":false}}`
	)
	shared := start(t, writable)
	for i, st := range everyState() {
		running := slices.Contains([]string{"trialing", "active", "past_due", "unpaid"}, st.status)
		paused := st.status == "canceled" && st.restoreInDays > 0
		cancel, cancelSends, resume, resumeSends := allowed, "/cancel pending"+noRestart, allowed, keepsGoing
		switch {
		case !running && !paused:
			cancel = "NOT_RUNNING"
		case running && st.setToCancel && st.restoreInDays <= 0:
			cancel = "UNCHANGED"
		case st.installments:
			cancel = "INSTALLMENTS_REMAIN"
		case paused:
			cancelSends = noRestart
		}
		if !running {
			resume = "NOT_RUNNING"
		} else if !st.setToCancel {
			resume = "UNCHANGED"
		}

		t.Run(fmt.Sprintf("%+v", st), func(t *testing.T) {
			w, name := *shared, fmt.Sprint("customer", i) // each has their own limit on writes
			w.T = t
			s, owner := w.subscriptions(name, 1, 2)[0], w.as(name)
			st.apply(&s)
			w.sureCart.Put(s)
			at, due, previews := "<nil>", "<nil>", 0
			if st.overdue() {
				at, due = retryAt.Format(time.RFC3339), "20.00"
			} else if running && !st.setToCancel {
				at, due, previews = s.Periods[1].EndAt.Format(time.RFC3339), "25.00", 1
			}
			a := w.ask(s, `paused manualPayment{name} nextCharge{at amountDue{amount}} canCancel{refusal} canResume{refusal}`, owner).ok().
				want("s.paused", fmt.Sprint(paused)).want("s.nextCharge.at", at).want("s.nextCharge.amountDue.amount", due).
				want("s.canCancel.refusal", cancel).want("s.canResume.refusal", resume)
			if sent := w.patches(); len(sent) != previews || strings.Contains(a.body, `"manualPayment":{`) != st.manual {
				t.Errorf("it sent %q, and gave %v", sent, a)
			}

			for field, want := range map[string][2]string{cancelField: {cancel, cancelSends}, resumeField: {resume, resumeSends}} {
				w.sureCart.Put(s)
				a := w.mutate(field, s, owner).ok().want("m.refusal", strings.Replace(want[0], "UNCHANGED", allowed, 1))
				if sent := strings.Join(w.patches(), "; "); want[0] == allowed && sent != want[1] || want[0] != allowed && sent != "" {
					t.Errorf("%s sent %q", field, sent)
				}
				after, _ := w.sureCart.Subscription(s.ID)
				if a.one("m.refusal") == allowed && after.WillBillAgain() != (field == resumeField) {
					t.Errorf("after %s it is %s, set to cancel = %v, to restart at %v", field, after.Status, after.CancelAtPeriodEnd, after.RestoreAt)
				}
			}
		})
	}
}

func TestAFailedPaymentIsFoundWhereverItIs(t *testing.T) {
	const fields = `nextCharge{at amountDue{amount}}`
	at := retryAt.Format(time.RFC3339)
	w := start(t)
	s := w.subscriptionWith(state{status: "past_due"}.apply)
	w.wantRoundTrips([]int{1}, func() { w.ask(s, fields).ok().want("s.nextCharge.at", at) })
	w.sureCart.Intercept(ignoring("expand[]"))
	w.ask(s, fields).ok().want("s.nextCharge.at", at).want("s.nextCharge.amountDue.amount", "20.00")

	s.Periods[1].NextPaymentRetryAt = time.Time{} // the retries have run out
	w.sureCart.Put(s)
	w.ask(s, fields).is(`{"s":{"nextCharge":{"at":null,"amountDue":{"amount":"20.00"}}}}`)

	w.sureCart.Intercept(nil)
	s = w.subscriptionWith(func(s *surecartsim.Subscription) {
		earlier := &s.Periods[0]
		s.Status, earlier.Status, earlier.NextPaymentRetryAt, earlier.Checkout.Paid = "unpaid", "payment_failed", retryAt, 1_00
	})
	w.ask(s, fields).ok().want("s.nextCharge.at", at).want("s.nextCharge.amountDue.amount", "24.00")
}

func TestAPendingChangeHasOnlyWhatChanges(t *testing.T) {
	const fields = `pendingChange{quantity price{amount{amount} product{name}}}`
	w := start(t)
	basic := surecartsim.Price{ID: uuid("basic"), Amount: 8_00, Product: surecartsim.Product{ID: uuid("product"), Name: "Basic"}}
	raised := basic
	raised.Amount, raised.UpdatedAt = 9_00, today
	w.sureCart.PutPrice(raised)
	for want, change := range map[string]func(*surecartsim.Subscription){
		`null`:                           func(*surecartsim.Subscription) {},
		`{"quantity":3,"price":null}`:    func(s *surecartsim.Subscription) { s.PendingQuantity = 3 },
		`{"quantity":null,"price":null}`: func(s *surecartsim.Subscription) { s.PendingPrice, s.PendingQuantity = &s.Price, s.Quantity },
		`{"quantity":null,"price":{"amount":{"amount":"9.00"},"product":{"name":"Basic"}}}`: func(s *surecartsim.Subscription) { s.PendingPrice = &basic },
		`{"quantity":2,"price":{"amount":{"amount":"9.00"},"product":{"name":"Basic"}}}`: func(s *surecartsim.Subscription) {
			s.Price, s.PendingPrice, s.PendingQuantity = basic, &basic, 2 // to today's version of its own price
		},
	} {
		w.ask(w.subscriptionWith(change), fields).is(`{"s":{"pendingChange":` + want + `}}`)
	}

	s := w.subscriptionWith(func(s *surecartsim.Subscription) { s.PendingPrice = &basic })
	w.sureCart.Intercept(reply("/prices", 200, `{"data":[]}`))
	w.ask(s, fields).fails("UPSTREAM_INVALID", "price")
	s = w.subscriptionWith(func(*surecartsim.Subscription) {})
	for sent, want := range map[string]string{`null`: `null`, `[]`: `null`, `{"price":null}`: `null`, `{"variant":"v"}`: `{"quantity":null,"price":null}`} {
		w.sureCart.Intercept(rewriting("/subscriptions", func(_ *http.Request, body string) string {
			return strings.Replace(body, `"pending_update":{}`, `"pending_update":`+sent, 1)
		}))
		w.ask(s, fields).is(`{"s":{"pendingChange":` + want + `}}`)
	}
}

func TestManualPaymentsAndBankAccountsShowHoweverLittleAStoreExpands(t *testing.T) {
	const fields = `manualPayment{name instructions} paymentMethod{type last4 brand}`
	const bank = `"paymentMethod":{"type":"BANK_ACCOUNT","last4":"6789","brand":null}`
	withoutExpansions := func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if strings.HasSuffix(r.URL.Path, "/subscriptions") {
			ignoring("expand[]")(out, r, next)
			return
		}
		next.ServeHTTP(out, r)
	}
	for _, c := range []struct {
		depth  int
		vendor interceptor
	}{{0, nil}, {1, nil}, {0, withoutExpansions}} {
		w := start(t, surecartsim.Options{MaxExpandDepth: c.depth})
		w.sureCart.Intercept(c.vendor)
		s := w.subscriptionWith(func(s *surecartsim.Subscription) {
			s.PaymentMethod.Type, s.PaymentMethod.Card, s.PaymentMethod.BankLast4 = "bank_account", nil, "6789"
			s.ManualPaymentMethod = &surecartsim.ManualPaymentMethod{ID: uuid("cheque"), Name: "Cheque", Instructions: "Post it."}
		})
		w.ask(s, fields).is(`{"s":{"manualPayment":null,` + bank + `}}`)
		s.ManualPayment = true
		w.sureCart.Put(s)
		w.ask(s, fields).is(`{"s":{"manualPayment":{"name":"Cheque","instructions":"Post it."},` + bank + `}}`)
		w.sureCart.Intercept(ignoring("expand[]")) // a store that expands no bank account
		w.ask(s, fields).ok().want("s.paymentMethod.type", "BANK_ACCOUNT").want("s.paymentMethod.last4", "<nil>")
	}
}

func TestABillHasItsFeesAndAnUnpaidOrderSaysSo(t *testing.T) {
	w := start(t)
	for _, status := range []string{"draft", "paid", "payment_failed", "processing", "void", "disputed"} {
		s := w.subscriptionWith(func(s *surecartsim.Subscription) {
			p := &s.Periods[1]
			p.Status, p.Checkout.Fees, p.Checkout.ShippingFees = status, 1_50, 25
		})
		w.ask(s, `p:currentPeriod{c:checkout{feesAmount{amount} shippingFeesAmount{amount} totalAmount{amount} receipt{status}}}`).ok().
			want("s.p.c.feesAmount.amount", "1.50").want("s.p.c.shippingFeesAmount.amount", "0.25").want("s.p.c.totalAmount.amount", "26.75").
			want("s.p.c.receipt.status", strings.Replace(strings.ToUpper(status), "DISPUTED", "UNRECOGNIZED", 1))
	}
}

func TestWhatHasLapsedDoesNotRemain(t *testing.T) {
	w := start(t)
	w.commitments("acme", 1, 1)
	for settled, want := range map[string]string{
		`"expiredAmount":400`: "0.00", `"trueUpAmount":400`: "0.00", `"trueUpAmount":400.01`: "0.00", `"expiredAmount":150.005`: "249.995",
		`"trueUpAmount":null`: "400.00", `"status":"EVALUATED","trueUpAmount":0`: "0.00",
	} {
		w.zuora.Intercept(reply("/balancepreview", 200, `{"total":1,"periods":[{"id":"P","committedAmount":1200,"totalSpend":800,`+settled+`}]}`))
		w.query(`{c:commitment(key:"acme-0"){balance{nodes{remaining{amount}}}}}`).ok().want("c.balance.nodes.remaining.amount", want)
	}
}
