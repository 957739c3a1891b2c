package e2e

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo/surecartsim"
)

func TestAPausedSubscriptionIsCanceledByTheStoresRulesButForItsWindow(t *testing.T) {
	w := start(t, writable)
	s := w.subscriptionWith(state{status: "canceled", restoreInDays: 90}.apply)
	w.sureCart.SetRules(surecartsim.Rules{CancellationsDisabled: true})
	w.mutate(cancelField, s).ok().want("m.refusal", "DISABLED_BY_STORE")
	w.sureCart.SetRules(surecartsim.Rules{CancelWindowEnabled: true, CancelWindowDays: 1})
	w.mutate(cancelField, s).ok().want("m.refusal", "<nil>")
	w.ask(s, `paused restoreAt`).is(`{"s":{"paused":false,"restoreAt":null}}`)
}

func TestACancelThatLeavesTheRestartInPlaceIsNoSuccess(t *testing.T) {
	for _, st := range []state{{status: "active"}, {status: "active", setToCancel: true}, {status: "canceled"}} {
		w := start(t, writable)
		st.restoreInDays = 90
		s := w.subscriptionWith(st.apply)
		w.sureCart.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			r.Body = io.NopCloser(strings.NewReader(`{"subscription":{"cancel_at_period_end":true}}`))
			next.ServeHTTP(out, r)
		})
		w.mutate(cancelField, s).fails("UPSTREAM_INVALID").has(`{"m":null}`)
	}
}

func TestAPauseThatIsLateToRestartCanBeCanceledForADay(t *testing.T) {
	w := start(t, writable)
	const day = 24 * time.Hour
	for _, c := range []struct {
		ended, restore time.Duration // how long ago
		paused         bool
	}{{30 * day, time.Minute, true}, {30 * day, 23 * time.Hour, true}, {30 * day, 25 * time.Hour, false}, {time.Minute, time.Hour, false}} {
		s := w.subscriptionWith(func(s *surecartsim.Subscription) {
			s.Status, s.EndedAt, s.RestoreAt = "canceled", time.Now().Add(-c.ended), time.Now().Add(-c.restore)
		})
		w.ask(s, `paused`).ok().want("s.paused", fmt.Sprint(c.paused))
		w.mutate(cancelField, s).ok().want("m.refusal", map[bool]string{true: "<nil>", false: "NOT_RUNNING"}[c.paused])
		if after, _ := w.sureCart.Subscription(s.ID); after.RestoreAt.IsZero() != c.paused {
			t.Errorf("%+v: it restarts at %v", c, after.RestoreAt)
		}
	}
}

func TestARestoreDateAtTheStartOfTheLastPeriodIsNoPause(t *testing.T) {
	w := start(t)
	s := w.subscriptionWith(func(s *surecartsim.Subscription) {
		s.Status, s.RestoreAt, s.Periods[1].StartAt = "canceled", today.AddDate(0, 0, -40), today.AddDate(0, 0, -40)
	})
	w.ask(s, `paused restoreAt`).is(`{"s":{"paused":false,"restoreAt":null}}`)
}
