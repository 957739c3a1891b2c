package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"billinggraph/internal/access"
)

func TestAWriteWhoseOutcomeStaysUnknownStillInvalidates(t *testing.T) {
	w := start(t, writable, cached)
	s := w.subscriptions("acme", 1, 1)[0]
	w.sureCart.Intercept(onWrites(new(atomic.Int32), afterEffect(func(out http.ResponseWriter, _ *http.Request, _ http.Handler) {
		w.sureCart.Intercept(reply("", 403, ""))
		out.WriteHeader(http.StatusBadGateway)
	})))
	w.mutate(cancelField, s).fails("UPSTREAM_UNAVAILABLE")
	w.sureCart.Intercept(nil)
	if w.ask(s, `cancelAtPeriodEnd`).ok().want("s.cancelAtPeriodEnd", "true"); !strings.Contains(w.log.String(), `"outcome":"unknown"`) {
		t.Errorf("the log has\n%s", w.log)
	}
}

func TestAfterAWriteNoCachedViewServesTheOldRow(t *testing.T) {
	w := start(t, writable, cached)
	s := w.subscriptions("acme", 1, 1)[0]
	views := []string{
		`subscription(id:"` + s.ID + `"){cancelAtPeriodEnd}`, `subscriptions{nodes{cancelAtPeriodEnd}}`,
		`viewer{customers{subscriptions{nodes{cancelAtPeriodEnd}}}}`, `subscriptionPeriod(id:"` + s.Periods[0].ID + `"){subscription{cancelAtPeriodEnd}}`,
	}
	wantEverywhere := func(setToCancel bool) {
		t.Helper()
		for _, view := range views {
			for _, caller := range []header{w.as("acme"), w.bearer(access.Caller{Staff: true, Customers: []string{s.CustomerID}})} {
				if a := w.query("{"+view+"}", caller).ok(); !strings.Contains(a.body, fmt.Sprint(":", setToCancel)) {
					t.Errorf("%s gives %v", view, a)
				}
			}
		}
	}
	wantEverywhere(false)
	w.mutate(cancelField, s).leaves(true)
	wantEverywhere(true)
	w.sureCart.Put(s) // resumed elsewhere, so the mutation has nothing to write
	w.mutate(resumeField, s).leaves(false)
	wantEverywhere(false)
	w.wantWrites(1)
}

func TestLaterFieldsOfAMutationReadAfresh(t *testing.T) {
	w := start(t, writable, cached)
	s := w.subscriptions("acme", 1, 1)[0]
	const seen = `{subscription{canResume{allowed} currentPeriod{subscription{cancelAtPeriodEnd}} customer{subscriptions{nodes{cancelAtPeriodEnd}}}}}`
	a := w.query(`mutation($id:ID!){a:subscriptionCancel(id:$id)`+seen+` b:subscriptionResume(id:$id)`+seen+` c:subscriptionCancel(id:$id)`+seen+`}`,
		vars{"id": s.ID}, w.as("acme")).ok()
	for field, want := range map[string]string{"a": "true", "b": "false", "c": "true"} {
		for _, path := range []string{"canResume.allowed", "currentPeriod.subscription.cancelAtPeriodEnd", "customer.subscriptions.nodes.cancelAtPeriodEnd"} {
			a.want(field+".subscription."+path, want)
		}
	}
	w.wantWrites(3)
}

func TestASlowReadThatEndsAfterAWriteIsNeitherJoinedNorCached(t *testing.T) {
	w := start(t, writable, cached)
	s := w.subscriptions("acme", 1, 1)[0]
	w.sureCart.Intercept(once(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		r.Header.Del("Accept-Encoding")
		old := httptest.NewRecorder()
		next.ServeHTTP(old, r)
		w.mutate(cancelField, s).leaves(true)
		w.ask(s, `cancelAtPeriodEnd`).ok().want("s.cancelAtPeriodEnd", "true")
		_, _ = out.Write(old.Body.Bytes())
	}))
	w.ask(s, `cancelAtPeriodEnd`).ok().want("s.cancelAtPeriodEnd", "false")
	w.ask(s, `cancelAtPeriodEnd`).ok().want("s.cancelAtPeriodEnd", "true")
}

func TestARefusalInvalidatesTheCopyThatAllowedTheChange(t *testing.T) {
	w := start(t, writable, cached)
	s := w.subscriptions("acme", 1, 1)[0]
	const fields = `price{name} canCancel{allowed}`
	w.ask(s, fields).ok().want("s.canCancel.allowed", "true")
	w.cancel(s, false)
	if a := w.mutate(cancelField, s).ok(); !strings.Contains(a.body, "NOT_RUNNING") {
		t.Error(a)
	}
	w.ask(s, fields).ok().want("s.canCancel.allowed", "false")
}

func TestAMutationThatChangesNothingInvalidatesOnlyOnce(t *testing.T) {
	w := start(t, writable, cached)
	mine, theirs := w.subscriptions("acme", 1, 1)[0], w.subscriptions("other", 1, 1)[0]
	screens := func() {
		w.ask(mine, `price{name} canCancel{allowed}`).ok()
		w.ask(theirs, `price{name} canCancel{allowed}`, w.as("other")).ok()
	}
	w.mutate(resumeField, mine).leaves(false)
	screens()
	for range 20 {
		w.mutate(resumeField, mine).leaves(false)
		w.calls()
		screens()
		w.wantCalls(0)
	}
	w.wantMetric(`billinggraph_cache_lookups_total{cache="answers",result="hit"} 40`)
}
