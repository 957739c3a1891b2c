package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"billinggraph/internal/demo/surecartsim"
	"billinggraph/internal/demo/zuorasim"
)

const window = `{totalCount edges{cursor node{vendorId}} pageInfo{hasPreviousPage hasNextPage startCursor endCursor}}`

// connection asks for windows of one list. Its query has a %s for the arguments, and calls the list "list".
type connection struct {
	*world
	query, path string
}

func (c connection) get(arguments string, options ...any) *response {
	c.Helper()
	return c.world.query(fmt.Sprintf(c.query, arguments, window), options...)
}

func (c connection) walk(size int, backward bool, options ...any) (ids []string) {
	c.Helper()
	format, more, edge := "first:%d,after:%s", "hasNextPage", "endCursor"
	if backward {
		format, more, edge = "last:%d,before:%s", "hasPreviousPage", "startCursor"
	}
	for cursor := "null"; ; {
		a := c.get(fmt.Sprintf(format, size, cursor), options...).ok()
		if page := a.all(c.path + ".edges.node.vendorId"); backward {
			ids = append(page, ids...)
		} else {
			ids = append(ids, page...)
		}
		if cursor = toJSON(a.one(c.path + ".pageInfo." + edge)); a.one(c.path+".pageInfo."+more) != "true" {
			return ids
		}
	}
}

func (c connection) wantWalk(want []string, options ...any) {
	c.Helper()
	for _, backward := range []bool{false, true} {
		if got := c.walk(67, backward, options...); !slices.Equal(got, want) {
			c.Errorf("%s, backward %v: got %d rows, want %d, or another order", c.query, backward, len(got), len(want))
		}
	}
}

func (w *world) periodsOf(s surecartsim.Subscription) connection {
	return connection{w, `{subscription(id:"` + s.ID + `"){list:periods(%s)%s}}`, "subscription.list"}
}

func idsOf[T any](rows []T, id func(T) string) []string {
	ids := make([]string, len(rows))
	for i, row := range rows {
		ids[i] = id(row)
	}
	return ids
}

func zuoraPeriodID(p zuorasim.Period) string { return p.ID }

func TestAllSixConnectionsPageBothWays(t *testing.T) {
	for _, options := range []zuorasim.Options{{}, {Generation: zuorasim.January}, {TotalIsPageCount: true}} {
		w := start(t, options)
		long := zuorasim.Monthly("old", "long", termStart.AddDate(-20, 0, 0), 230)
		for i := range 200 {
			long.Schedules = append(long.Schedules, long.Schedules[0])
			long.Schedules[i+1].ID = zuorasim.ID(fmt.Sprint("schedule", i))
		}
		w.zuora.Put(long)
		commitments, subscriptions, s := w.commitments("acme", 200, 1), w.subscriptions("acme", 201, 0), w.subscriptions("solo", 1, 230)[0]

		under := func(field string) connection {
			return connection{w, `{commitment(key:"long"){list:` + field + `(%s)%s}}`, "commitment.list"}
		}
		under("periods").wantWalk(idsOf(long.Periods, zuoraPeriodID))
		under("balance").wantWalk(idsOf(long.Periods, zuoraPeriodID))
		under("schedules").wantWalk(idsOf(long.Schedules, func(s zuorasim.Schedule) string { return s.ID }))
		connection{w, `{list:commitments(accountNumber:"acme",%s)%s}`, "list"}.wantWalk(idsOf(commitments, func(c zuorasim.Commitment) string { return c.ID }))
		connection{w, `{list:subscriptions(%s)%s}`, "list"}.wantWalk(idsOf(subscriptions, func(s surecartsim.Subscription) string { return s.ID }), w.as("acme"))
		w.periodsOf(s).wantWalk(periodIDs(s))
		connection{w, `{list:subscriptionPeriods(%s)%s}`, "list"}.wantWalk(periodIDs(s), w.as("solo"))
	}
}

func TestWindowsAreTheOnesThatRelayNames(t *testing.T) {
	w := start(t)
	s := w.subscriptions("acme", 1, 30)[0]
	list, ids := w.periodsOf(s), periodIDs(s)
	cursors := list.get("first:30").all("subscription.list.edges.cursor")
	for _, c := range []struct {
		arguments string
		from, to  int
	}{
		{"first:3", 0, 3}, {fmt.Sprintf("first:7,after:%q", cursors[2]), 3, 10}, {"last:2", 28, 30}, {"first:0", 0, 0}, {"last:0", 30, 30},
		{fmt.Sprintf("first:9,before:%q", cursors[4]), 0, 4}, {fmt.Sprintf("after:%q,before:%q", cursors[4], cursors[8]), 5, 8},
		{fmt.Sprintf("last:9,after:%q", cursors[25]), 26, 30}, {fmt.Sprintf("after:%q", cursors[29]), 30, 30}, {"first:null", 0, 20},
	} {
		list.get(c.arguments).ok().want("subscription.list.edges.node.vendorId", ids[c.from:c.to]...).want("subscription.list.totalCount", "30").
			want("subscription.list.pageInfo.hasPreviousPage", fmt.Sprint(c.from > 0)).want("subscription.list.pageInfo.hasNextPage", fmt.Sprint(c.to < 30))
	}
	w.query(`query($first:Int,$last:Int){subscriptionPeriods(first:$first,last:$last){nodes{vendorId}}}`, vars{"first": 10, "last": nil}).ok().
		want("subscriptionPeriods.nodes.vendorId", ids[:10]...)
}

func TestACursorWorksOnAnyReplicaButOnlyInItsOwnList(t *testing.T) {
	w := start(t)
	both := w.subscriptions("acme", 2, 3)
	cursor := w.periodsOf(both[0]).get("first:1").one("subscription.list.pageInfo.endCursor")
	after := func(cursor string) string { return fmt.Sprintf("after:%q", cursor) }
	w.replica(nil).periodsOf(both[0]).get(after(cursor)).ok().want("subscription.list.edges.node.vendorId", periodIDs(both[0])[1:]...)
	w.periodsOf(both[1]).get(after(cursor)).fails("INVALID_CURSOR", "after")
	for _, garbled := range []string{" ", "x", cursor[1:], cursor[:10] + "_" + cursor[11:]} {
		w.periodsOf(both[0]).get(after(garbled)).fails("INVALID_CURSOR", "after")
	}
	cursor = w.query(`{subscriptions(first:1){pageInfo{endCursor}}}`).one("subscriptions.pageInfo.endCursor")
	w.query(`{subscriptions(status:[ACTIVE],` + after(cursor) + `){totalCount}}`).fails("INVALID_CURSOR")
}

func renewed(s surecartsim.Subscription) surecartsim.Subscription {
	p := s.Periods[len(s.Periods)-1]
	p.ID, p.CreatedAt, p.Checkout = uuid(p.ID), p.CreatedAt.Add(time.Hour), nil
	s.Periods = append(slices.Clone(s.Periods), p)
	return s
}

func TestARenewalBetweenAnyTwoReadsNeitherRepeatsNorSkipsARow(t *testing.T) {
	w := start(t)
	var latest atomic.Pointer[surecartsim.Subscription]
	s := w.subscriptions("acme", 1, 320)[0]
	latest.Store(&s)
	var calls atomic.Int32
	w.sureCart.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if calls.Add(1)%3 == 0 {
			latest.Store(new(renewed(*latest.Load())))
			w.sureCart.Put(*latest.Load())
		}
		next.ServeHTTP(out, r)
	})
	for _, backward := range []bool{false, true} {
		got, all := w.periodsOf(s).walk(70, backward), periodIDs(*latest.Load())
		if len(got) < 320 || !slices.Equal(got, all[len(all)-len(got):]) {
			t.Errorf("backward %v: %d rows are not the end of the list", backward, len(got))
		}
	}
}

func TestRowsThatTieComeInOneOrderHoweverTheyAreRead(t *testing.T) {
	w := start(t)
	s := w.subscriptions("acme", 1, 130)[0]
	for i := range s.Periods { // in sevens, so that some ties straddle row 20 and row 100
		s.Periods[i].CreatedAt = s.Periods[i/7*7].CreatedAt
	}
	w.sureCart.Put(s)
	var want []string
	for from := 126; from >= 0; from -= 7 {
		want = append(want, slices.Sorted(slices.Values(idsOf(s.Periods[from:min(130, from+7)], func(p surecartsim.Period) string { return p.ID })))...)
	}
	for _, size := range []int{10, 100} {
		if got := w.periodsOf(s).walk(size, false); !slices.Equal(got, want) {
			t.Errorf("in pages of %d, the order differs", size)
		}
	}
}

func TestATotalThatCannotBeTrustedIsNull(t *testing.T) {
	w := start(t, zuorasim.Options{TotalIsPageCount: true})
	for n, want := range map[int]string{99: "99", 100: "100", 150: "150", 250: "<nil>"} {
		w.commitments(fmt.Sprint("has", n), n, 1)
		w.query(fmt.Sprintf(`{commitments(accountNumber:"has%d"){totalCount}}`, n)).ok().want("commitments.totalCount", want)
	}
}

func TestATotalThatFallsShortLosesNoRow(t *testing.T) {
	for _, claim := range []func(page int) int{func(page int) int { return page * 100 }, func(int) int { return 200 }} {
		w := start(t)
		long := zuorasim.Monthly("acme", "long", termStart.AddDate(-30, 0, 0), 300)
		w.zuora.Put(long)
		w.zuora.Intercept(rewriting("/periods", func(r *http.Request, body string) string {
			page, _ := strconv.Atoi(r.URL.Query().Get("page"))
			return strings.Replace(body, `"total":300`, fmt.Sprint(`"total":`, min(300, claim(page))), 1)
		}))
		list := connection{w, `{commitment(key:"long"){list:periods(%s)%s}}`, "commitment.list"}
		list.wantWalk(idsOf(long.Periods, zuoraPeriodID))
		list.get("last:1").ok().want("commitment.list.totalCount", "300")
	}
}

func TestAListOfWholePagesHasItsTotalInEveryWindow(t *testing.T) {
	w := start(t)
	w.commitments("acme", 200, 1)
	list := connection{w, `{list:commitments(accountNumber:"acme",%s)%s}`, "list"}
	cursor := list.get("last:50").ok().want("list.totalCount", "200").one("list.pageInfo.startCursor")
	w.wantCalls(3)
	list.get(fmt.Sprintf("first:5,after:%q", cursor)).ok().want("list.totalCount", "200")
	w.wantCalls(2)
}

func TestFiltersReachSureCartAndAnEmptyOneMatchesNothing(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := start(t)
		w.sureCart.Intercept(pausing(faithful))
		all := w.subscriptions("acme", 3, 1)
		w.query(`{subscriptions{totalCount}}`).is(`{"subscriptions":{"totalCount":3}}`)
		w.wantCalls(1)
		all[1].Status, all[2].LiveMode = "past_due", false
		w.sureCart.Put(all...)
		for filter, want := range map[string][]string{
			`status:[PAST_DUE,CANCELED]`: {all[1].ID}, `liveMode:false`: {all[2].ID}, `customerIds:["` + uuid("acme") + `"],status:ACTIVE,liveMode:true`: {all[0].ID},
			fmt.Sprintf(`ids:[%q,%q,%[1]q,"junk"],status:ACTIVE`, all[2].ID, all[1].ID): {all[2].ID},
		} {
			w.query(`{subscriptions(`+filter+`){nodes{vendorId}}}`).ok().want("subscriptions.nodes.vendorId", want...)
			w.wantCalls(1)
		}
		for _, field := range []string{`subscriptions(ids:[])`, `subscriptions(customerIds:["junk"])`, `subscriptions(status:[])`, `subscriptionPeriods(ids:[])`, `subscriptionPeriods(subscriptionIds:[])`} {
			w.query(`{list:` + field + `{totalCount}}`).is(`{"list":{"totalCount":0}}`)
			w.wantCalls(0)
		}
	})
}
