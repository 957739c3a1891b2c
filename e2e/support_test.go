package e2e

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo/surecartsim"
)

const byEmail = `query($email:String!){found:customersByEmail(email:$email){name liveMode}}`

var asStaff = header{"Authorization": "Bearer " + apiKey}

// buyer adds a customer who has one subscription.
func (w *world) buyer(name, email string, testMode bool) surecartsim.Subscription {
	s := w.subscriptions(name, 1, 1)[0]
	w.sureCart.PutCustomer(surecartsim.Customer{ID: uuid(name), Name: name, Email: email, TestMode: testMode})
	return s
}

// failing gives a checkout n failures, a minute apart, and returns their messages newest first.
func failing(c *surecartsim.Checkout, n int) (messages []string) {
	c.Failures = nil
	for i := range n {
		message := fmt.Sprint(c.ID, " failure ", i)
		messages = append(messages, message)
		c.Failures = append(c.Failures, surecartsim.PaymentFailure{
			ID: uuid(message), Type: "declined", Message: message, CreatedAt: today.Add(-time.Duration(i) * time.Minute),
		})
	}
	return messages
}

func TestStaffFindCustomersByTheirWholeAddressInAnyCase(t *testing.T) {
	w := start(t, cached)
	w.buyer("plus", "a+b@example.com", false)
	w.buyer("ada", "ada@example.com", false)
	w.buyer("test", "ADA@example.com", true)
	for _, c := range []struct {
		email, found string
		calls        int
	}{
		{"a+b@example.com", `{"name":"plus","liveMode":true}`, 1},
		{" Ada@Example.com", `{"name":"ada","liveMode":true}`, 2},
		{"ADA@example.com\n", `{"name":"test","liveMode":false},{"name":"ada","liveMode":true}`, 2},
		{"ada@example", ``, 1},
		{"ada@example.com&email=", ``, 1},
	} {
		w.query(byEmail, vars{"email": c.email}).is(`{"found":[` + c.found + `]}`)
		w.wantCalls(c.calls)
	}
	for _, email := range []string{"", " \t", strings.Repeat("a", 255)} {
		w.query(byEmail, vars{"email": email}).fails("BAD_USER_INPUT").has(`{"found":null}`)
	}
	w.wantCalls(0)

	w.buyer("later", "ada@example", false) // no webhook is needed, since nothing was cached
	w.query(byEmail, vars{"email": "ada@example"}).ok().want("found.name", "later")
}

func TestAStoreThatIgnoresLetterCaseGivesEachCustomerOnceAndAtMostAHundred(t *testing.T) {
	w := start(t)
	w.sureCart.Intercept(ignoring("email"))
	w.buyer("ada", "ada@example.com", false)
	w.query(byEmail, vars{"email": "Ada@example.com"}).ok().want("found.name", "ada")
	w.sureCart.Intercept(faithful)
	for i := range 120 {
		w.buyer(fmt.Sprint(i), []string{"ada@example.com", "Ada@example.com"}[i%2], false)
	}
	if found := w.query(byEmail, vars{"email": "Ada@example.com"}).ok().all("found.name"); len(found) != 100 {
		t.Errorf("%d customers were found", len(found))
	}
}

func TestNoAddressReachesTheLogATraceAMetricOrAnError(t *testing.T) {
	traces := &lockedBuffer{}
	collector := serve(t, http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(traces, r.Body) })).URL
	t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", collector)
	t.Setenv("OTEL_BSP_SCHEDULE_DELAY", "1")
	w := start(t, cached, env{"OTEL_EXPORTER_OTLP_ENDPOINT": collector})
	w.buyer("ada", "lovelace@example.com", false)
	w.buyer("other", "other@example.com", false)
	var errors string
	for code, vendor := range map[string]interceptor{
		"UPSTREAM_INVALID":     ignoring("email"),
		"UPSTREAM_REJECTED":    reply("", 422, `{"type":"invalid","message":"lovelace@example.com is wrong"}`),
		"UPSTREAM_UNAVAILABLE": dropConnection,
	} {
		w.sureCart.Intercept(vendor)
		errors += w.query(`query Support{found:customersByEmail(email:"lovelace@example.com"){name}}`).fails(code).has(`{"found":null}`).body
	}
	eventually(t, "each request is logged", func() bool { return strings.Count(w.log.String(), `"msg":"request"`) == 3 })
	eventually(t, "each request is traced", func() bool {
		return strings.Count(traces.String(), "Support") >= 3 && strings.Contains(traces.String(), "SureCart customers")
	})
	if all := errors + traces.String() + w.log.String() + w.metrics(); strings.Contains(all, "lovelace") {
		t.Errorf("the address is in %s", all)
	}
}

func TestSupportsFieldsAreForbiddenToACustomerAndCostNoCall(t *testing.T) {
	w := start(t)
	s := w.buyer("acme", "acme@example.com", false)
	w.query(byEmail, vars{"email": "acme@example.com"}, w.as("acme")).fails("FORBIDDEN").has(`{"found":null}`)
	w.wantCalls(0)
	w.ask(s, `currentPeriod{checkout{paymentFailures{message}}}`, w.as("acme")).fails("FORBIDDEN").
		has(`{"s":{"currentPeriod":{"checkout":{"paymentFailures":null}}}}`)
	if w.callsTo("/payment_failures") != 0 {
		t.Error("the failures were read")
	}
}

func TestPaymentFailuresAreTheNewestTwentyAndComeInOneBatch(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		const query = `{subscriptions(first:100){nodes{currentPeriod{checkout{paymentFailures{message}}}}}}`
		const messages = "subscriptions.nodes.currentPeriod.checkout.paymentFailures.message"
		w := start(t, cached)
		all := w.subscriptions("acme", 100, 1)
		w.query(query).ok().want(messages)
		w.wantCalls(2)

		// SureCart sends no webhook for these, so the cache must not hide them.
		want := slices.Concat(failing(all[0].Periods[0].Checkout, 2), failing(all[50].Periods[0].Checkout, 230)[:20], failing(all[99].Periods[0].Checkout, 1))
		w.sureCart.Put(all...)
		w.query(query).ok().want(messages, want...)
		w.wantCalls(3)

		w.ask(all[99], `currentPeriod{checkout{paymentFailures{createdAt type amount{amount currencyCode}}}}`, asStaff).
			is(`{"s":{"currentPeriod":{"checkout":{"paymentFailures":[{"createdAt":"` + today.Format(time.RFC3339) +
				`","type":"declined","amount":{"amount":"25.00","currencyCode":"USD"}}]}}}}`)
	})
}

func TestPaymentFailuresThatDoNotFitTheFilterOrLackAPageAreAnError(t *testing.T) {
	for _, c := range []struct {
		code   string
		vendor interceptor
	}{
		{"UPSTREAM_INVALID", ignoring("checkout_ids[]")},
		{"UPSTREAM_INVALID", ignoring("page")},
		{"UPSTREAM_INVALID", withoutField("/payment_failures", "checkout")},
		{"UPSTREAM_REJECTED", func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			if r.URL.Query().Get("page") == "2" {
				out.WriteHeader(http.StatusForbidden)
			} else {
				next.ServeHTTP(out, r)
			}
		}},
	} {
		w := start(t)
		all := w.subscriptions("acme", 2, 1)
		failing(all[0].Periods[0].Checkout, 150)
		failing(all[1].Periods[0].Checkout, 1)
		w.sureCart.Put(all...)
		w.sureCart.Intercept(c.vendor)
		w.ask(all[0], `currentPeriod{checkout{paymentFailures{id}}}`, asStaff).fails(c.code).want("s.currentPeriod.checkout.paymentFailures", "<nil>")
	}
}

func TestACustomerSeesTheirOwnLiveMode(t *testing.T) {
	w := start(t)
	w.ask(w.buyer("acme", "acme@example.com", true), `customer{liveMode}`, w.as("acme")).ok().want("s.customer.liveMode", "false")
}

func TestTheDemoLeadsFromAnAddressToTheReasonOfAFailedPayment(t *testing.T) {
	const reason = "The card has insufficient funds."
	startDemo(t).query(`{customersByEmail(email:"billing@larkspur-freight.example.com"){
		subscriptions(status:PAST_DUE){nodes{currentPeriod{checkout{paymentFailures{message}}}}}}}`).ok().
		want("customersByEmail.subscriptions.nodes.currentPeriod.checkout.paymentFailures.message", reason, reason)
}
