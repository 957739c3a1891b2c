package e2e

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo/surecartsim"
	"billinggraph/internal/demo/zuorasim"
)

const webhookSecret = "webhook-secret"

var (
	hooked  = env{"CACHE_TTL": "1h", "SURECART_WEBHOOK_SECRET": webhookSecret}
	noCache = header{"Cache-Control": "max-age=0, No-Cache"}
)

func (w *world) webhook(secret string, at time.Time, kind string, object vars) *response {
	body, timestamp := toJSON(vars{"type": kind, "data": vars{"object": object}}), fmt.Sprint(at.Unix())
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(timestamp + "." + body))
	return w.send(http.MethodPost, "/webhooks/surecart", body, header{"Authorization": "", "X-Webhook-Timestamp": timestamp, "X-Webhook-Signature": hex.EncodeToString(mac.Sum(nil))})
}

// cancel changes a subscription at the vendor, and with announce sends the webhook for it.
func (w *world) cancel(s surecartsim.Subscription, announce bool) {
	s.Status = "canceled"
	if w.sureCart.Put(s); announce {
		w.webhook(webhookSecret, time.Now(), "subscription.canceled", vars{"id": s.ID, "customer": s.CustomerID}).wantStatus(http.StatusNoContent)
	}
}

func (w *world) statusOf(s surecartsim.Subscription, options ...any) string {
	w.Helper()
	return w.query(`{subscription(id:"`+s.ID+`"){status}}`, options...).ok().one("subscription.status")
}

func (w *world) wantStatusOf(s surecartsim.Subscription, want string, options ...any) {
	w.Helper()
	if got := w.statusOf(s, options...); got != want {
		w.Errorf("the status is %s, want %s", got, want)
	}
}

func TestReadsAreSharedBetweenQueriesAndResponsesKeptApart(t *testing.T) {
	w := start(t, cached)
	w.commitments("acme", 2, 12)
	const query = `query A($key:String!){commitment(key:$key){number}} query B($key:String!){commitment(key:$key){accountNumber}}`
	ask := func(name, key string, options ...any) *response {
		return w.send(http.MethodPost, "/graphql", toJSON(vars{"query": query, "operationName": name, "variables": vars{"key": key}}), options...)
	}
	for round := range 2 {
		if a := ask("A", "acme-0").is(`{"commitment":{"number":"acme-0"}}`); a.Extensions.Cost.VendorCalls != 1-round {
			t.Errorf("round %d: %v", round, a)
		}
		ask("A", "acme-1").is(`{"commitment":{"number":"acme-1"}}`)
		ask("B", "acme-0", w.as("acme")).is(`{"commitment":{"accountNumber":"acme"}}`)
		ask("B", "acme-0", w.as("other")).is(`{"commitment":null}`)
	}
	w.wantCalls(2)
	w.wantMetric(`billinggraph_cache_lookups_total{cache="answers",result="hit"} 4`)
}

func TestErrorsAreNotCached(t *testing.T) {
	w := start(t, cached)
	w.commitments("acme", 1, 1)
	w.zuora.Intercept(reply("/schedules", 403, ""))
	w.query(bothVendors).fails("UPSTREAM_REJECTED")
	w.zuora.Intercept(nil)
	w.calls()
	w.query(bothVendors).ok()
	w.wantCalls(1)
}

func TestNoCacheReadsFreshAndReplacesWhatWasStored(t *testing.T) {
	w := start(t, cached)
	s := w.subscriptions("acme", 1, 1)[0]
	w.wantStatusOf(s, "ACTIVE")
	w.cancel(s, false)
	w.wantStatusOf(s, "ACTIVE", w.as("acme"))
	w.wantStatusOf(s, "CANCELED", noCache)
	w.wantStatusOf(s, "CANCELED")
	w.wantStatusOf(s, "CANCELED", w.as("acme"))
	w.wantCalls(2)
}

func TestPagesOfDifferentAgesNeverRepeatOrSkipARow(t *testing.T) {
	w := start(t, cached)
	all := w.commitments("acme", 150, 1)
	list := connection{w, `{list:commitments(accountNumber:"acme",%s)%s}`, "list"}
	after := list.get("first:90").one("list.pageInfo.endCursor")

	// One row goes from the cached page and one comes at the end, so the total does not tell.
	w.zuora.Remove(all[0].ID)
	w.zuora.Put(zuorasim.Monthly("acme", "late", termStart, 1))
	list.get(fmt.Sprintf("first:30,after:%q", after)).ok().want("list.edges.node.vendorId", idsOf(all[90:120], func(c zuorasim.Commitment) string { return c.ID })...)
}

func TestPeriodsOfACommitmentNewerThanTheCachedListAreServed(t *testing.T) {
	w := start(t, cached)
	w.commitments("acme", 1, 12)
	w.query(`{commitments(accountNumber:"acme"){totalCount}}`).ok()
	w.commitments("acme", 2, 12)
	w.query(`query($day:Date!){commitmentPeriods(accountNumber:"acme",startDate:$day,endDate:$day){nodes{commitment{number}}}}`,
		vars{"day": today.Format(time.DateOnly)}, w.as("acme")).ok().want("commitmentPeriods.nodes.commitment.number", "acme-0", "acme-1")
}

func TestAWebhookInvalidatesWhatItChangedAndNoMore(t *testing.T) {
	w := start(t, hooked)
	s, bystander := w.subscriptions("acme", 1, 30)[0], w.subscriptions("other", 1, 1)[0]
	w.commitments("acme", 1, 1)
	routes := []string{
		`subscription(id:"` + s.ID + `"){status}`, `subscriptions(status:CANCELED){nodes{status}}`, `subscriptions(customerIds:"` + s.CustomerID + `",status:CANCELED){nodes{status}}`,
		`subscriptionPeriod(id:"` + s.Periods[0].ID + `"){subscription{status}}`, `subscriptionPeriods(subscriptionIds:"` + s.ID + `",first:1){nodes{subscription{status}}}`,
	}
	canceled := func() (n int) {
		for _, route := range routes {
			if strings.Contains(w.query("{"+route+"}").ok().body, "CANCELED") {
				n++
			}
		}
		return n
	}
	untouched := func() {
		w.wantStatusOf(bystander, "ACTIVE")
		w.query(`{commitment(key:"acme-0"){id}}`).ok()
	}
	before := canceled()
	untouched()
	w.cancel(s, false)
	object := vars{"id": s.ID, "customer": s.CustomerID}
	w.webhook("another secret", time.Now(), "subscription.canceled", object).wantStatus(http.StatusUnauthorized)
	for _, off := range []time.Duration{-time.Hour, time.Hour} {
		w.webhook(webhookSecret, time.Now().Add(off), "subscription.canceled", object).wantStatus(http.StatusUnauthorized)
	}
	unsigned := canceled()
	w.cancel(s, true)
	if got := []int{before, unsigned, canceled()}; !slices.Equal(got, []int{0, 0, len(routes)}) {
		t.Errorf("routes that show the change: %v", got)
	}
	w.calls()
	untouched()
	w.wantCalls(0)

	w.periodsOf(s).get("first:1").want("subscription.list.totalCount", "30")
	w.sureCart.Put(renewed(s))
	w.webhook(webhookSecret, time.Now(), "order.paid", vars{"id": uuid("order"), "checkout": uuid("new")}).wantStatus(http.StatusNoContent)
	w.periodsOf(s).get("first:1").want("subscription.list.totalCount", "31")

	start(t).webhook("", time.Now(), "order.paid", nil).wantStatus(http.StatusNotFound)
}

func TestAReadInFlightWhenAWebhookComesIsNeitherJoinedNorKept(t *testing.T) {
	w := start(t, hooked)
	s := w.subscriptions("acme", 1, 1)[0]
	w.sureCart.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		w.sureCart.Intercept(nil)
		r.Header.Del("Accept-Encoding")
		old := httptest.NewRecorder()
		next.ServeHTTP(old, r)
		w.cancel(s, true)
		w.wantStatusOf(s, "CANCELED")
		_, _ = out.Write(old.Body.Bytes())
	})
	w.wantStatusOf(s, "ACTIVE")
	w.wantStatusOf(s, "CANCELED")
}
