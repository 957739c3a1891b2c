package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/demo/surecartsim"
	"billinggraph/internal/demo/zuorasim"
)

// startWarm starts a server that has found Zuora's paths, so that no call waits for that.
func startWarm(t *testing.T, options ...any) *world {
	w := start(t, append(options, env{"REQUEST_TIMEOUT": "20s"})...)
	w.commitments("warm", 1, 1)
	w.query(`{commitment(key:"warm-0"){balance{totalCount}}}`).ok()
	w.calls()
	return w
}

// wantRoundTrips runs screen, and wants exactly these numbers of calls in its round trips. The vendors
// hold each response until all the calls of its round trip have arrived, so a screen that waits for
// one of them before it sends another runs out of time.
func (w *world) wantRoundTrips(callsIn []int, screen func()) {
	w.Helper()
	var arrived atomic.Int32
	var gateOf []*gate // for each call, in order of arrival
	for _, n := range callsIn {
		gateOf = append(gateOf, slices.Repeat([]*gate{newGate(w.T)}, n)...)
	}
	hold := func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if n := int(arrived.Add(1)); n <= len(gateOf) {
			if n == len(gateOf) || gateOf[n] != gateOf[n-1] {
				gateOf[n-1].open()
			}
			select {
			case <-gateOf[n-1].opened:
			case <-r.Context().Done():
			}
		}
		next.ServeHTTP(out, r)
	}
	w.calls()
	w.zuora.Intercept(hold)
	w.sureCart.Intercept(hold)
	screen()
	w.zuora.Intercept(nil)
	w.sureCart.Intercept(nil)
	if calls := w.calls(); calls != len(gateOf) {
		w.Errorf("made %d vendor calls, want %v", calls, callsIn)
	}
}

const (
	periodsAndSchedules = `periods{nodes{vendorId}} schedules{nodes{vendorId}}`
	allThreeLists       = periodsAndSchedules + ` balance{nodes{vendorId}}`
)

func TestACommitmentScreenTakesAsFewRoundTripsAsItsKeyAllows(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := startWarm(t)
		c := w.commitments("acme", 1, 12)[0]
		byID, byNumber := `c:commitment(key:"`+c.ID+`")`, `c:commitment(key:"acme-0")`
		byNode := `c:node(id:"` + globalID(model.KindCommitment, c.ID) + `")`
		for query, callsIn := range map[string][]int{
			`{` + byID + `{` + allThreeLists + `}}`:                                    {4},
			`{` + byNode + `{...on Commitment{` + allThreeLists + `}}}`:                {4},
			`{` + byNumber + `{` + periodsAndSchedules + `}}`:                          {3},
			`{` + byNumber + `{` + allThreeLists + `}}`:                                {3, 1},
			`{` + byID + `{periods{nodes{vendorId balance{vendorId}}}}}`:               {3},
			`{` + byID + `{periods{nodes{vendorId} edges{node{balance{id}}}}}}`:        {3},
			`{` + byID + `{periods{nodes{vendorId}} currentPeriod{id} balanceOn{id}}}`: {3},
			`{...F} fragment F on Query{` + byID + `{...G schedules @skip(if:true){totalCount}}}
			fragment G on Commitment{periods{nodes{vendorId}} b:balance @include(if:true){totalCount}}`: {3},
		} {
			w.wantRoundTrips(callsIn, func() {
				a := w.query(query, w.as("acme")).ok().want("c.periods.nodes.vendorId", idsOf(c.Periods, zuoraPeriodID)...)
				if got, want := a.Extensions.Cost.VendorCalls, w.zuora.Count(); got != want {
					t.Errorf("the cost says %d calls, not %d: %s", got, want, query)
				}
			})
		}
	})
}

func TestDeferredListsRowsByNodeAndNextPagesArePrefetchedToo(t *testing.T) {
	w := startWarm(t)
	c := w.commitments("acme", 1, 150)[0]
	w.wantRoundTrips([]int{3}, func() {
		query := `{commitment(key:"` + c.ID + `"){number ...@defer{schedules{totalCount}} ...@defer{balance{totalCount}}}}`
		if parts := w.parts(query, func() {}); len(parts) != 3 || strings.Contains(strings.Join(parts, ""), "errors") {
			t.Errorf("got %v", parts)
		}
	})
	period := model.GlobalID{Kind: model.KindCommitmentPeriod, VendorID: c.Periods[0].ID, Parent: c.ID}
	w.wantRoundTrips([]int{3}, func() {
		w.query(`{node(id:"`+period.String()+`"){...on CommitmentPeriod{balance{vendorId}}}}`).ok().want("node.balance.vendorId", c.Periods[0].ID)
	})
	list := connection{w, `{c:commitment(key:"` + c.ID + `"){list:periods(%s)%s}}`, "c.list"}
	after := list.get("last:10").one("c.list.pageInfo.startCursor")
	w.wantRoundTrips([]int{2}, func() {
		list.get(fmt.Sprintf("first:1,after:%q", after)).ok().want("c.list.edges.node.vendorId", c.Periods[141].ID)
	})
}

func TestAnAccountsPeriodsAndTheirBalancesShareARoundTrip(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := startWarm(t)
		w.commitments("acme", 3, 12)
		w.wantRoundTrips([]int{1, 1 + 3}, func() {
			w.query(`{viewer{accounts{commitments{nodes{currentPeriod{balance{id}}}}}}}`, w.as("acme")).ok()
		})
	})
}

func TestTheHomeScreenIsOneCall(t *testing.T) {
	w := startWarm(t)
	both := w.subscriptions("acme", 2, 12)
	for _, arguments := range []string{"", "(status:[TRIALING,ACTIVE],first:5)"} {
		w.wantRoundTrips([]int{1}, func() {
			w.query(`{viewer{customers{name subscriptions`+arguments+`{nodes{periods(first:6){nodes{vendorId}}}}}}}`, w.as("acme")).ok().
				want("viewer.customers.name", "acme").want("viewer.customers.subscriptions.nodes.periods.nodes.vendorId", allPeriodIDs(both, 6)...)
		})
	}
	w.sureCart.PutCustomer(surecartsim.Customer{ID: uuid("browser"), Name: "never bought"})
	const home = `{viewer{customers{name subscriptions{totalCount}}}}`
	w.wantRoundTrips([]int{1, 1}, func() {
		w.query(home, w.as("browser")).is(`{"viewer":{"customers":[{"name":"never bought","subscriptions":{"totalCount":0}}]}}`)
	})
	w.query(home, w.as("nobody")).is(`{"viewer":{"customers":[null]}}`)
	w.sureCart.Intercept(reply("/subscriptions", 403, ""))
	w.query(home, w.as("acme")).fails("UPSTREAM_REJECTED").has(`{"viewer":{"customers":[{"name":"acme","subscriptions":null}]}}`)
}

func TestACustomerDoesNotWaitForDeferredSubscriptions(t *testing.T) {
	w := startWarm(t)
	w.subscriptions("acme", 1, 1)
	const query = `{viewer{customers{name ...@defer{subscriptions{totalCount}}}}}`
	w.wantRoundTrips([]int{2}, func() { w.parts(query, func() {}, w.as("acme")) })
	g := newGate(t)
	w.sureCart.Intercept(g.hold("/subscriptions"))
	if parts := w.parts(query, g.open, w.as("acme")); len(parts) != 2 || !strings.Contains(parts[0], `"name":"acme"`) {
		t.Errorf("got %v", parts)
	}
}

func TestASubscriptionsNextPageOfPeriodsIsReadWithIt(t *testing.T) {
	w := startWarm(t)
	long, short := w.subscriptions("long", 1, 60)[0], w.subscriptions("short", 1, 12)[0]
	for _, c := range []struct {
		of           surecartsim.Subscription
		first, calls int
	}{{long, 30, 2}, {long, 15, 2}, {long, 14, 1}, {short, 30, 1}} {
		after := w.periodsOf(c.of).get("first:5").one("subscription.list.pageInfo.endCursor")
		ids := periodIDs(c.of)
		w.wantRoundTrips([]int{c.calls}, func() {
			w.periodsOf(c.of).get(fmt.Sprintf("first:%d,after:%q", c.first, after)).ok().
				want("subscription.list.edges.node.vendorId", ids[5:min(len(ids), 5+c.first)]...)
		})
	}
}

func TestNothingIsPrefetchedForAFieldThatWillMakeNoCall(t *testing.T) {
	w := startWarm(t)
	c := w.commitments("acme", 1, 12)[0]
	w.query(`{commitment(key:"` + c.ID + `"){periods(startDate:"2026-02-01",endDate:"2026-01-01"){totalCount}
		schedules(first:101){totalCount} balance(after:"garbled"){totalCount}}}`)
	w.wantCalls(1)
	w.query(`{commitment(key:"` + c.ID + `"){periods(first:0){nodes{balance{id}}}}}`).ok()
	w.wantCalls(2)
}

func TestAMissingAndAForeignCommitmentGiveIdenticalResponses(t *testing.T) {
	w := startWarm(t)
	theirs := w.commitments("victim", 1, 12)[0]
	for _, field := range []string{`commitment(key:"` + theirs.ID + `")`, `commitment(key:"victim-0")`, `node(id:"` + globalID(model.KindCommitment, theirs.ID) + `")`} {
		query := `{` + field + `{...on Commitment{` + allThreeLists + `}}}`
		w.zuora.Put(theirs)
		foreign := w.query(query, w.as("other")).ok()
		w.zuora.Remove(theirs.ID)
		if missing := w.query(query, w.as("other")); foreign.body != missing.body || missing.Extensions.Cost.VendorCalls != 1 {
			t.Errorf("foreign: %v\nmissing: %v", foreign, missing)
		}
	}
}

func TestAPrefetchThatNobodyUsesAddsNoErrorAndNoWait(t *testing.T) {
	w := startWarm(t)
	theirs := w.commitments("victim", 1, 12)[0]
	hang := newGate(t).hold("/schedules")
	w.zuora.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		hang(out, r, http.HandlerFunc(func(http.ResponseWriter, *http.Request) { reply("/periods", 403, "")(out, r, next) }))
	})
	for _, key := range []string{theirs.ID, zuorasim.ID("missing")} {
		w.query(`{commitment(key:"`+key+`"){`+allThreeLists+`}}`, w.as("other")).is(`{"commitment":null}`)
	}
}

func TestAWrongGuessFallsBackToTheOrdinaryRead(t *testing.T) {
	w := startWarm(t)
	c := zuorasim.Monthly("acme", strings.Repeat("0123abcd", 4), termStart, 12)
	w.zuora.Put(c)
	ids := idsOf(c.Periods, zuoraPeriodID)
	w.query(`{c:commitment(key:"`+c.Number+`"){`+allThreeLists+`}}`, w.as("acme")).ok().
		want("c.periods.nodes.vendorId", ids...).want("c.balance.nodes.vendorId", ids...).want("c.schedules.nodes.vendorId", c.Schedules[0].ID)

	c = w.commitments("acme", 1, 12)[0]
	for _, byNumber := range []interceptor{reply("", 400, ""), reply("", 200, `{"total":1,"schedules":[{"id":"x","commitmentNumber":"other"}]}`)} {
		w.zuora.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			if strings.HasSuffix(r.URL.Path, "acme-0/schedules") {
				byNumber(out, r, next)
				return
			}
			next.ServeHTTP(out, r)
		})
		w.query(`{c:commitment(key:"acme-0"){schedules{nodes{vendorId}}}}`).ok().want("c.schedules.nodes.vendorId", c.Schedules[0].ID)
	}
}

func TestListsReadByNumberAndByIDShareTheCache(t *testing.T) {
	w := startWarm(t, cached)
	c := w.commitments("acme", 1, 12)[0]
	byNumber, byID := `{commitment(key:"acme-0"){periods{totalCount}}}`, `{commitment(key:"`+c.ID+`"){periods{totalCount}}}`
	w.query(byNumber).ok()
	w.query(byID).ok()
	w.wantCalls(3)
	for periods, queries := range map[int][2]string{13: {byID, byNumber}, 14: {byNumber, byID}} {
		w.commitments("acme", 1, periods)
		w.query(queries[0], noCache).ok()
		w.query(queries[1]).ok().want("commitment.periods.totalCount", fmt.Sprint(periods))
	}
}

func TestOnlyTenCommitmentsOfAnOperationArePrefetched(t *testing.T) {
	w := startWarm(t)
	w.query(`{` + repeat(100, `a#:commitment(key:"missing-#"){`+periodsAndSchedules+`}`) + `}`).ok()
	w.wantCalls(100 + 2*10)
}

func TestBalancesArePrefetchedOnlyForCommitmentsThatNeedThem(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := startWarm(t)
		w.commitments("acme", 2, 12)
		var last zuorasim.Commitment
		for i := range 88 { // these have ended, have not begun or are canceled
			last = zuorasim.Monthly("acme", fmt.Sprint("idle-", i), termStart.AddDate(0, []int{9, 13, 11}[i%3], 0), 1)
			if i%3 == 2 {
				last.Status, last.Periods[0].Status = zuorasim.Cancelled, zuorasim.Cancelled
			}
			w.zuora.Put(last)
		}
		day := today.Format(time.DateOnly)
		w.query(`{`+repeat(3, `a#:commitments(accountNumber:"acme",first:90){nodes{currentPeriod{balance{id}}}}`)+`}`, w.as("acme")).ok()
		w.wantCalls(1 + 2 + 2) // the commitments, two pages of periods and two balances
		for _, fields := range []string{`currentPeriod{balance{id}}`, `periods(startDate:"` + day + `"){nodes{balance{id}}}`} {
			w.query(`{commitment(key:"`+last.ID+`"){`+fields+`}}`, w.as("acme")).ok()
			w.wantCalls(2)
		}
	})
}
