package e2e

import (
	"net/http"
	"sync/atomic"
	"testing"
	"time"
)

func TestADoubleClickWritesOnce(t *testing.T) {
	w := start(t, writable)
	s := w.subscriptions("acme", 1, 1)[0]
	sideBySide(5, func(int) { w.mutate(cancelField, s).leaves(true) })
	w.wantWrites(1)
}

func TestAStrangerNeitherWaitsForTheOwnerNorHoldsThemUp(t *testing.T) {
	w := start(t, writable, cached)
	s := w.subscriptions("acme", 1, 1)[0]
	w.ask(s, `status`).ok()
	w.ask(s, `status`, w.as("other"), noCache).is(`{"s":null}`)
	w.mutate(cancelField, s, w.as("other")).is(`{"m":null}`)
	w.ask(s, `status`).ok()
	w.wantMetric(`billinggraph_cache_lookups_total{cache="answers",result="hit"} 1`)

	// The owner's whole cancel runs inside the stranger's read, and then a stranger's inside the owner's write.
	w.sureCart.Intercept(once(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		w.mutate(cancelField, s).leaves(true)
		next.ServeHTTP(out, r)
	}))
	w.mutate(cancelField, s, w.as("other")).is(`{"m":null}`)
	w.sureCart.Intercept(onWrites(new(atomic.Int32), func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		w.mutate(resumeField, s, w.as("other")).is(`{"m":null}`)
		next.ServeHTTP(out, r)
	}))
	w.mutate(resumeField, s).leaves(false)
}

func TestACancelThatFindsNothingToChangeWaitsForAResumeOnItsWay(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := start(t, writable)
		s := w.subscriptionWith(state{status: "active", setToCancel: true}.apply)
		resuming := newGate(t)
		w.sureCart.Intercept(onWrites(new(atomic.Int32), resuming.hold(s.ID)))
		sideBySide(2, func(role int) {
			if role == 0 {
				w.mutate(resumeField, s).leaves(false)
				return
			}
			<-resuming.arrived
			w.sureCart.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
				next.ServeHTTP(out, r) // a read that did not wait for the lock finds it still set to cancel
				resuming.open()
			})
			time.AfterFunc(time.Second, resuming.open) // the clock gets there only once the cancel is waiting
			w.mutate(cancelField, s).leaves(true)
		})
		if now, _ := w.sureCart.Subscription(s.ID); now.WillBillAgain() {
			t.Error("the cancel succeeded, and it renews")
		}
	})
}
