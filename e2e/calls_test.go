package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"billinggraph/internal/demo/surecartsim"
	"billinggraph/internal/demo/zuorasim"
)

func allPeriodIDs(subscriptions []surecartsim.Subscription, most int) (ids []string) {
	for _, s := range subscriptions {
		ids = append(ids, periodIDs(s)[:min(most, len(s.Periods))]...)
	}
	return ids
}

func TestOneCommitmentScreenIsFourCallsTheLastThreeSideBySide(t *testing.T) {
	w := start(t)
	c := w.commitments("acme", 1, 12)[0]
	g := newGate(t)
	w.zuora.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if w.zuora.Count() == 4 {
			g.open()
		}
		if !strings.HasSuffix(r.URL.Path, c.Number) {
			<-g.opened
		}
		next.ServeHTTP(out, r)
	})
	a := w.query(`{commitment(key:"acme-0"){periods{nodes{vendorId}} schedules{nodes{vendorId}} balance{nodes{vendorId}}}}`).ok().
		want("commitment.periods.nodes.vendorId", idsOf(c.Periods, zuoraPeriodID)...).want("commitment.schedules.nodes.vendorId", c.Schedules[0].ID).
		want("commitment.balance.nodes.vendorId", idsOf(c.Periods, zuoraPeriodID)...)
	if calls := w.calls(); calls != 4 || a.Extensions.Cost.VendorCalls != 4 || a.Extensions.Cost.Records != 60 {
		t.Errorf("%d calls, and the cost says %+v", calls, a.Extensions.Cost)
	}
}

func TestAnAccountsCommitmentsShareTheReadOfTheirPeriods(t *testing.T) {
	for options, calls := range map[*zuorasim.Options][2]int{{}: {4, 4}, {DatesByContainment: true}: {4, 4}, {Generation: zuorasim.January}: {22, 21}} {
		w := start(t, *options)
		var periods, owners []string
		for _, c := range w.commitments("acme", 20, 12) {
			periods, owners = append(periods, idsOf(c.Periods, zuoraPeriodID)...), append(owners, slices.Repeat([]string{c.Number}, 12)...)
		}
		w.query(`{commitment(key:"acme-0"){id}}`).ok() // finds the path
		w.calls()
		for _, most := range calls { // the second time, a refusal is remembered
			w.query(`{commitments(accountNumber:"acme"){nodes{periods(first:12){nodes{vendorId commitment{number}}}}}}`, w.as("acme")).ok().
				want("commitments.nodes.periods.nodes.vendorId", periods...).want("commitments.nodes.periods.nodes.commitment.number", owners...)
			w.wantCalls(most)
		}
	}
}

func TestPeriodsByAccountWithNoTotalAreReadOnWhileThatMayBeCheaper(t *testing.T) {
	for _, c := range []struct{ commitments, periods, first, calls int }{{20, 5, 20, 3}, {20, 12, 20, 4}, {99, 12, 2, 5}} {
		w := start(t, zuorasim.Options{TotalIsPageCount: true})
		w.commitments("acme", c.commitments, c.periods)
		w.query(`query($n:Int){commitments(accountNumber:"acme",first:$n){nodes{periods{totalCount}}}}`, vars{"n": c.first}).ok().
			want("commitments.nodes.periods.totalCount", slices.Repeat([]string{fmt.Sprint(c.periods)}, c.first)...)
		w.wantCalls(c.calls)
	}
}

func TestPeriodsAreReadByCommitmentWhereThatIsCheaperOrTheTermsAreTooFarApart(t *testing.T) {
	w := start(t)
	w.commitments("acme", 100, 12)
	w.query(`{commitments(accountNumber:"acme",first:2){nodes{periods{totalCount}}}}`).ok().want("commitments.nodes.periods.totalCount", "12", "12")
	w.wantCalls(4)

	for i, years := range []int{0, -1, -10, -11} {
		w.zuora.Put(zuorasim.Monthly("old", fmt.Sprint("old-", i), termStart.AddDate(years, 0, 0), 12))
	}
	w.zuora.Put(zuorasim.Monthly("old", "long", termStart, 70))
	w.query(`{commitments(accountNumber:"old"){nodes{periods{totalCount}}}}`).ok().want("commitments.nodes.periods.totalCount", "12", "12", "12", "12", "70")
	w.wantCalls(4)
}

func TestFiftySubscriptionsWithTheirLatestPeriodsAreOneCall(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		const query = `{subscriptions(first:50){nodes{customer{name} price{amount{amount}} periods(first:12){nodes{vendorId checkout{totalAmount{amount}} price{amount{amount}}}}}}}`
		for _, c := range []struct {
			periods, calls int
			vendor         interceptor
			oldestFirst    bool
		}{
			{12, 1, faithful, false}, {36, 1, faithful, false}, {12, 1, faithful, true}, {36, 1 + 18, faithful, true}, {12, 7, withoutExpandedPeriods, false},
		} {
			w := start(t, surecartsim.Options{ExpandedPeriodsOldestFirst: c.oldestFirst})
			w.sureCart.Intercept(pausing(c.vendor))
			all := w.subscriptions("acme", 50, c.periods)
			amounts := slices.Repeat([]string{"25.00"}, 600)
			w.query(query).ok().want("subscriptions.nodes.periods.nodes.vendorId", allPeriodIDs(all, 12)...).
				want("subscriptions.nodes.customer.name", slices.Repeat([]string{"acme"}, 50)...).want("subscriptions.nodes.price.amount.amount", amounts[:50]...).
				want("subscriptions.nodes.periods.nodes.checkout.totalAmount.amount", amounts...).want("subscriptions.nodes.periods.nodes.price.amount.amount", amounts...)
			w.wantCalls(c.calls)
		}
	})
}

func TestExpandedPeriodsThatLackTheCurrentOneAreNotTheWholeList(t *testing.T) {
	w := start(t, surecartsim.Options{ExpandedPeriodsOldestFirst: true})
	s := w.subscriptions("acme", 1, 36)[0]
	w.sureCart.Intercept(rewriting("/subscriptions", func(_ *http.Request, body string) string { return strings.Replace(body, `"count":36`, `"count":20`, 1) }))
	w.periodsOf(s).get("first:1").ok().want("subscription.list.totalCount", "36").want("subscription.list.edges.node.vendorId", periodIDs(s)[0])
}

func withoutExpandedPeriods(w http.ResponseWriter, r *http.Request, next http.Handler) {
	query := r.URL.Query()
	query["expand[]"] = slices.DeleteFunc(query["expand[]"], func(name string) bool { return name == "periods" || strings.HasPrefix(name, "period.") })
	r.URL.RawQuery = query.Encode()
	next.ServeHTTP(w, r)
}

func TestOneVeryLongListIsNotReadWhole(t *testing.T) {
	for _, vendor := range []interceptor{nil, withoutExpandedPeriods} {
		w := start(t)
		w.sureCart.Intercept(vendor)
		all := append(w.subscriptions("acme", 4, 40), w.subscriptions("whale", 1, 2000)...)
		w.query(`{subscriptions{nodes{periods(first:30){totalCount nodes{vendorId}}}}}`).ok().
			want("subscriptions.nodes.periods.nodes.vendorId", allPeriodIDs(all, 30)...).want("subscriptions.nodes.periods.totalCount", "40", "40", "40", "40", "2000")
		w.wantCalls(7)
	}
}

func TestAHundredAliasesShareACall(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := start(t, env{"SURECART_CONCURRENCY": "1"}) // so that no second call can leave before the pause
		w.sureCart.Intercept(pausing(faithful))
		all := w.subscriptions("acme", 100, 1)
		var query strings.Builder
		for i, s := range all {
			fmt.Fprintf(&query, "s%d:subscription(id:%q){vendorId} ", i, s.ID)
		}
		a := w.query("{" + query.String() + "}").ok()
		for i, s := range all {
			a.want(fmt.Sprintf("s%d.vendorId", i), s.ID)
		}
		w.wantCalls(2)
	})
}

func TestEachKeyOfABatchGetsItsOwnRow(t *testing.T) {
	w := start(t)
	both := w.subscriptions("acme", 2, 1)
	w.sureCart.PutCustomer(surecartsim.Customer{ID: uuid("browser"), Name: "never bought"})
	w.query(fmt.Sprintf(`{a:subscription(id:%q){vendorId} b:subscription(id:%q){vendorId} c:subscription(id:%q){vendorId} d:subscription(id:"1;drop"){vendorId}
		e:customer(id:%q){name} f:customer(id:%q){name} g:customer(id:%[3]q){name}}`, both[1].ID, both[0].ID, uuid("missing"), uuid("acme"), uuid("browser"))).
		is(fmt.Sprintf(`{"a":{"vendorId":%q},"b":{"vendorId":%q},"c":null,"d":null,"e":{"name":"acme"},"f":{"name":"never bought"},"g":null}`, both[1].ID, both[0].ID))
}

func TestARecordIsReadOnceInARequest(t *testing.T) {
	w := start(t)
	c, s := w.commitments("acme", 1, 12)[0], w.subscriptions("acme", 1, 3)[0]
	c.ChildCommitments = []string{c.Number}
	w.zuora.Put(c)
	w.query(`{commitments(accountNumber:"acme"){nodes{childCommitments{number} a:periods(first:1){totalCount} b:periods(last:1){totalCount}}}}`).ok()
	w.wantCalls(2)
	w.query(`query($id:ID!){subscription(id:$id){periods{nodes{subscription{price{product{name}} currentPeriod{subscription{customer{name}}}}}}}}`, vars{"id": s.ID}).ok().
		want("subscription.periods.nodes.subscription.currentPeriod.subscription.customer.name", "acme", "acme", "acme")
	w.wantCalls(1)
}

func TestLookAheadSeesThroughAliasesFragmentsAndDirectives(t *testing.T) {
	w := start(t)
	w.subscriptions("acme", 2, 1)
	for on, want := range map[bool][]string{true: {"customer", "periods", "period.checkout"}, false: {"price", "periods"}} {
		w.query(`query($on:Boolean!){s:subscriptions{e:edges{n:node{...F}}}}
			fragment F on Subscription{who:customer @include(if:$on){name} ... @skip(if:$on){price{name}} p:periods{nodes{id ...on SubscriptionPeriod @include(if:$on){c:checkout{paidAt}}}}}`, vars{"on": on}).ok()
		if got := w.sureCart.Calls()[0].Query["expand[]"]; !slices.Equal(got, want) {
			t.Errorf("with $on %v it expands %v, want %v", on, got, want)
		}
		w.wantCalls(1)
	}
}
