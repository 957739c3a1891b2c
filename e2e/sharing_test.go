package e2e

import (
	"context"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"billinggraph/graph/model"
	"billinggraph/internal/demo/surecartsim"
	"billinggraph/internal/demo/zuorasim"
)

// queued starts n requests while SureCart's only permit is taken, and lets it go when all are waiting.
func (w *world) queued(n int, vendor interceptor, request func(i int)) {
	g := newGate(w.T)
	w.sureCart.Intercept(g.hold("/customers/" + uuid("blocker")))
	sideBySide(3, func(role int) {
		switch role {
		case 0:
			w.query(`{customer(id:"` + uuid("blocker") + `"){id}}`).ok()
		case 1:
			<-g.arrived
			w.sureCart.Intercept(vendor)
			sideBySide(n, request)
		default:
			defer g.open()
			missed := regexp.MustCompile(fmt.Sprintf(`{cache="subscriptions?",result="miss"} %d\n`, n))
			eventually(w.T, "every request asks for its key", func() bool { return missed.MatchString(w.metrics()) })
		}
	})
}

var oneAtATime = env{"SURECART_CONCURRENCY": "1", "CACHE_TTL": "1h"}

func TestCallersShareCallsAndBatchesGrowWhileTheyWait(t *testing.T) {
	w := start(t, oneAtATime)
	own := make([]surecartsim.Subscription, 90)
	for i := range own {
		own[i] = w.subscriptions(fmt.Sprint("c", i), 1, 12)[0]
	}
	w.queued(len(own), faithful, func(i int) {
		filter, want := "", periodIDs(own[i])
		if i%3 == 0 {
			filter, want = "status:[CANCELED]", nil
		}
		w.query(`{subscriptions(first:1 `+filter+`){nodes{periods{nodes{vendorId}}}}}`, w.as(fmt.Sprint("c", i))).ok().want("subscriptions.nodes.periods.nodes.vendorId", want...)
	})
	w.wantCalls(1 + 4)
}

func TestOneCallersBadKeyOrLongListHarmsNobodyElse(t *testing.T) {
	w := start(t, oneAtATime)
	all := w.subscriptions("acme", 32, 1)
	w.queued(len(all), func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if slices.Contains(r.URL.Query()["ids[]"], all[5].ID) {
			http.Error(out, `{"type":"invalid_request"}`, http.StatusUnprocessableEntity)
			return
		}
		next.ServeHTTP(out, r)
	}, func(i int) {
		if a := w.query(`{subscription(id:"` + all[i].ID + `"){vendorId}}`); i == 5 {
			a.fails("UPSTREAM_REJECTED")
		} else {
			a.ok().want("subscription.vendorId", all[i].ID)
		}
	})
	w.wantCalls(16)

	w = start(t, oneAtATime)
	w.subscriptions("c0", 3000, 1)
	for i := 1; i < 40; i++ {
		w.subscriptions(fmt.Sprint("c", i), 1, 2)
	}
	w.queued(40, faithful, func(i int) {
		w.query(`{subscriptions{totalCount}}`, w.as(fmt.Sprint("c", i))).ok().want("subscriptions.totalCount", map[bool]string{true: "3000", false: "1"}[i == 0])
	})
	w.wantCalls(1 + 6)
}

func TestRecordsThatCrashTheVendorFailAloneAndAnOutageIsNotBisected(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		for outage, calls := range map[bool]int{false: 35, true: 15} {
			w := start(t, oneAtATime)
			all := w.subscriptions("acme", 64, 1)
			w.queued(len(all), func(out http.ResponseWriter, r *http.Request, next http.Handler) {
				ids := r.URL.Query()["ids[]"]
				if outage || slices.Contains(ids, all[5].ID) || slices.Contains(ids, all[40].ID) {
					out.WriteHeader(http.StatusInternalServerError)
					return
				}
				next.ServeHTTP(out, r)
			}, func(i int) {
				if a := w.query(`{subscription(id:"` + all[i].ID + `"){vendorId}}`); outage || i == 5 || i == 40 {
					a.fails("UPSTREAM_UNAVAILABLE")
				} else {
					a.ok().want("subscription.vendorId", all[i].ID)
				}
			})
			w.wantCalls(calls)
		}
	})
}

func TestTheFirstCallerOfASharedReadCanHangUp(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := start(t, cached)
		s := w.subscriptions("acme", 1, 1)[0]
		w.commitments("acme", 1, 1)
		g := newGate(t)
		w.sureCart.Intercept(g.hold(""))
		w.zuora.Intercept(g.hold("/acme-0"))
		query := `{subscription(id:"` + s.ID + `"){vendorId} commitment(key:"acme-0"){number} %s}`

		ctx, hangUp := context.WithCancel(t.Context())
		go func() {
			<-g.arrived
			<-g.arrived
			hangUp()
		}()
		w.query(fmt.Sprintf(query, ""), ctx)
		eventually(t, "the first request ends", func() bool { return strings.Contains(w.log.String(), `"msg":"request"`) })
		sideBySide(2, func(role int) {
			if role == 0 {
				w.query(fmt.Sprintf(query, `sign:commitment(key:"here"){id}`)).ok().want("subscription.vendorId", s.ID).want("commitment.number", "acme-0")
				return
			}
			eventually(t, "the second request runs", func() bool { return strings.Contains(w.log.String(), "not_found") })
			g.open()
		})
		w.wantCalls(3)
	})
}

func TestASlowKeyCostsNoOtherKeyOfItsBatch(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := start(t)
		w.subscriptions("a", 1, 1)
		w.sureCart.PutCustomer(surecartsim.Customer{ID: uuid("b")}) // who never bought, and so is read alone
		w.sureCart.Intercept(newGate(t).hold("/customers/" + uuid("b")))
		ids := []string{globalID(model.KindCustomer, uuid("a")), globalID(model.KindCustomer, uuid("b"))}
		w.query(`{nodes(ids:` + toJSON(ids) + `){...on Customer{name}}}`).fails("TIMEOUT").has(`{"nodes":[{"name":"a"},null]}`)
	})
}

func TestUnreadableRowsInABatchFailOnlyTheirOwnCallers(t *testing.T) {
	w := start(t, oneAtATime)
	all := w.subscriptions("acme", 20, 1)
	all[0].Currency, all[19].Currency = "usdt", "usdt"
	w.sureCart.Put(all...)
	w.queued(len(all), faithful, func(i int) {
		if a := w.query(`{subscription(id:"` + all[i].ID + `"){vendorId}}`); i%19 == 0 {
			a.fails("UPSTREAM_INVALID")
		} else {
			a.ok().want("subscription.vendorId", all[i].ID)
		}
	})
}

// crowd has one caller's many operations, or many callers, wait on a vendor that hangs for them, and
// runs bystander meanwhile.
func (w *world) crowd(hang string, query func(i int) *response, held int, bystander func()) {
	g := newGate(w.T)
	w.zuora.Intercept(g.hold(hang))
	sideBySide(31, func(i int) {
		if i < 30 {
			query(i).ok()
			return
		}
		defer g.open()
		for range held {
			<-g.arrived
		}
		bystander()
		if extra := len(g.arrived); extra > 0 {
			w.Errorf("the crowd had %d calls in flight, want %d", held+extra, held)
		}
	})
}

func TestNeitherOneCallerNorOneEndpointTakesAllOfAVendor(t *testing.T) {
	w := start(t)
	w.commitments("acme", 30, 1)
	w.commitments("other", 1, 1)
	w.query(`{commitment(key:"other-0"){balance{totalCount}}}`).ok() // finds the paths
	w.crowd("-hang", func(i int) *response { return w.query(fmt.Sprintf(`{commitment(key:"%d-hang"){id}}`, i), w.as("acme")) }, 12, func() {
		w.query(`{commitment(key:"other-0"){number}}`, w.as("other")).is(`{"commitment":{"number":"other-0"}}`)
	})
	w.crowd("/balancepreview", func(i int) *response {
		return w.query(fmt.Sprintf(`{commitment(key:"acme-%d"){balance{totalCount}}}`, i))
	}, 15, func() {
		w.query(`{commitment(key:"other-0"){schedules{totalCount}}}`).is(`{"commitment":{"schedules":{"totalCount":1}}}`)
	})
}

func TestSharesAreTakenFromThePlacesThatZuoraLeavesUs(t *testing.T) {
	w := start(t, zuorasim.Options{MaxConcurrent: 40})
	w.zuora.SetOtherCalls(31) // each response then says that eight more are free
	w.commitments("acme", 30, 1)
	findRoom := func() { w.query(`{commitment(key:"acme-0"){balance{totalCount}}}`).ok() }
	bystanders := func() {
		for range 3 { // the first one's response says that there is hardly any room
			w.query(`{commitments(accountNumber:"other"){totalCount}}`, w.as("other")).ok()
		}
	}
	findRoom()
	w.crowd("-hang", func(i int) *response { return w.query(fmt.Sprintf(`{commitment(key:"%d-hang"){id}}`, i), w.as("acme")) }, 4, bystanders)
	findRoom()
	w.crowd("-hang", func(i int) *response { return w.query(fmt.Sprintf(`{commitment(key:"%d-hang"){id}}`, i)) }, 6, bystanders)
	if w.zuora.Throttled() > 0 {
		t.Errorf("%d calls got a 429", w.zuora.Throttled())
	}
}
