package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"testing"
	"time"

	"billinggraph/internal/demo/zuorasim"
)

func TestDatesSelectByOverlapOnEveryKindOfTenant(t *testing.T) {
	for _, options := range []zuorasim.Options{{}, {DatesByContainment: true}, {Generation: zuorasim.January}, {ErrorsAs200: true, Generation: zuorasim.January}} {
		w := start(t, options)
		both := w.commitments("acme", 2, 12)
		w.commitments("other", 1, 12)
		days := vars{"from": both[0].Periods[2].EndDate.Format(time.DateOnly), "to": both[0].Periods[4].StartDate.Format(time.DateOnly)}
		a := w.query(`query($from:Date!,$to:Date!){commitmentPeriods(accountNumber:"acme",startDate:$from,endDate:$to){totalCount nodes{vendorId commitment{accountNumber}}}
			commitment(key:"acme-0"){periods(startDate:$from,endDate:$to){totalCount nodes{vendorId}} open:periods(endDate:$from){totalCount}}}`, days, w.as("acme")).ok()
		a.want("commitment.periods.nodes.vendorId", idsOf(both[0].Periods[2:5], zuoraPeriodID)...).want("commitment.periods.totalCount", "3").want("commitment.open.totalCount", "3")
		got, want := a.all("commitmentPeriods.nodes.vendorId"), idsOf(slices.Concat(both[0].Periods[2:5], both[1].Periods[2:5]), zuoraPeriodID)
		if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) || a.one("commitmentPeriods.totalCount") != "6" {
			t.Errorf("%+v: got %v", options, a)
		}
	}
}

func TestOneCallersOddDatesDoNotTurnOffPeriodsByAccount(t *testing.T) {
	w := start(t)
	w.commitments("acme", 20, 12)
	w.zuora.Intercept(reply("/periods", 400, zuoraError(50000020, "no such year")))
	w.query(`{commitmentPeriods(accountNumber:"acme",startDate:"0000-01-01",endDate:"0000-12-31"){totalCount}}`).is(`{"commitmentPeriods":{"totalCount":0}}`)
	w.zuora.Intercept(nil)
	w.query(`{commitments(accountNumber:"acme"){nodes{periods{totalCount}}}}`).ok()
	w.wantCalls(1 + 4)
}

// byAccount responds to the reads of one account's periods, and lets all others through.
func byAccount(account string, status int, body string) interceptor {
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if r.URL.Query().Get("accountNumber") == account {
			reply("/periods", status, body)(w, r, next)
			return
		}
		next.ServeHTTP(w, r)
	}
}

func (w *world) wantEveryPeriodOf(account string) {
	w.Helper()
	w.query(`query($a:String!,$day:Date!){commitments(accountNumber:$a){nodes{periods{totalCount}}} commitmentPeriods(accountNumber:$a,startDate:$day,endDate:$day){totalCount}}`,
		vars{"a": account, "day": termStart.Format(time.DateOnly)}).ok().want("commitments.nodes.periods.totalCount", "12", "12", "12").want("commitmentPeriods.totalCount", "3")
}

func TestHoweverATenantFailsAtPeriodsByAccountTheyAreReadByCommitment(t *testing.T) {
	for status, body := range map[int]string{200: `{"total":0,"periods":[]}`, 403: "", 404: zuoraError(50000040, "Cannot find"), 500: ""} {
		w := start(t)
		w.commitments("acme", 3, 12)
		w.zuora.Intercept(byAccount("acme", status, body))
		w.wantEveryPeriodOf("acme")
	}
}

func TestAReadByAccountThatFailedIsNotMadeAgainAsABatch(t *testing.T) {
	w := start(t)
	w.commitments("acme", 3, 12)
	w.zuora.Intercept(byAccount("acme", 200, `{"total":0,"periods":[]}`))
	w.query(`query($day:Date!){commitmentPeriods(accountNumber:"acme",startDate:$day,endDate:$day){totalCount}}`, vars{"day": termStart.Format(time.DateOnly)}).
		is(`{"commitmentPeriods":{"totalCount":3}}`)
	w.wantCalls(1 + 1 + 3)
}

func TestACursorOfAnAccountsPeriodsOutlivesAFaultOfTheReadByAccount(t *testing.T) {
	w := start(t)
	w.commitments("acme", 3, 12)
	query := fmt.Sprintf(`{list:commitmentPeriods(accountNumber:"acme",startDate:%q,endDate:%q,%%s)%%s}`, termStart.Format(time.DateOnly), today.Format(time.DateOnly))
	rest := func(w *world, first *response) *response {
		return connection{w, query, "list"}.get(fmt.Sprintf("first:50,after:%q", first.one("list.pageInfo.endCursor")))
	}
	down := byAccount("acme", 503, "")

	w.zuora.Intercept(down)
	first := connection{w, query, "list"}.get("first:10").ok()
	w.zuora.Intercept(nil)
	if ids := append(first.all("list.edges.node.vendorId"), rest(w, first).ok().all("list.edges.node.vendorId")...); len(slices.Compact(slices.Sorted(slices.Values(ids)))) != 36 {
		t.Errorf("the two windows hold %v", ids)
	}

	first = connection{w, query, "list"}.get("first:10").ok()
	w.zuora.Intercept(down)
	rest(w.replica(nil), first).fails("UPSTREAM_UNAVAILABLE")
}

func TestOneAccountsRefusalDoesNotTurnOffPeriodsByAccount(t *testing.T) {
	w := start(t)
	w.commitments("acme", 3, 12)
	w.commitments("barred", 3, 12)
	w.zuora.Intercept(byAccount("barred", 403, ""))
	w.wantEveryPeriodOf("acme")
	w.wantEveryPeriodOf("barred")
	w.calls()
	w.wantEveryPeriodOf("acme")
	calls := 0
	for _, call := range w.zuora.Calls() {
		if call.Query.Has("commitmentKey") {
			t.Errorf("read by commitment: %v", call.Query)
		}
		if call.Query.Get("accountNumber") != "barred" { // the earlier query's unused prefetch may arrive late
			calls++
		}
	}
	if calls > 3 {
		t.Errorf("made %d vendor calls, want at most 3", calls)
	}
}
