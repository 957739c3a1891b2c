package e2e

import (
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo/zuorasim"
)

const remainingQuery = `{c:commitment(key:"acme-0"){balance{nodes{remaining{amount}}}}}`

// balanceWith has Zuora send one balance of last month, with 1,200 committed and 400 spent.
func (w *world) balanceWith(status string) {
	lastMonth := termStart.AddDate(0, 10, 0)
	w.zuora.Intercept(reply("/balancepreview", 200, toJSON(vars{"total": 1, "periods": []vars{{
		"id": "p", "status": status, "committedAmount": 1200, "totalSpend": 400,
		"startDate": lastMonth.Format(time.DateOnly), "endDate": lastMonth.AddDate(0, 1, -1).Format(time.DateOnly),
	}}})))
}

func TestNothingRemainsOnceACancellationHasTakenEffect(t *testing.T) {
	past, future := today.AddDate(0, 0, -2), today.AddDate(0, 0, 2)
	for _, c := range []struct {
		balance, commitment string
		canceledOn          time.Time
		want                string
	}{
		{"CANCELED", zuorasim.Active, time.Time{}, "0.00"},
		{"CANCELLED", zuorasim.Cancelled, future, "0.00"},
		{"CANCELLED_PENDING_EVALUATION", zuorasim.CancelledPendingEvaluation, future, "800.00"},
		{"CANCELLED_PENDING_EVALUATION", zuorasim.CancelledPendingEvaluation, past, "0.00"},
		{"CANCELLED_PENDING_EVALUATION", zuorasim.Active, time.Time{}, "0.00"},
		{"ACTIVE", zuorasim.Cancelled, future, "800.00"},
		{"ACTIVE", zuorasim.Cancelled, past, "0.00"},
		{"ACTIVE", zuorasim.Cancelled, time.Time{}, "0.00"},
	} {
		w := start(t)
		commitment := zuorasim.Monthly("acme", "acme-0", termStart, 12)
		commitment.Status, commitment.CancellationEffectiveDate = c.commitment, c.canceledOn
		w.zuora.Put(commitment)
		w.balanceWith(c.balance)
		if got := w.query(remainingQuery, w.as("acme")).ok().one("c.balance.nodes.remaining.amount"); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestTheDayOfACancellationPassesInTheTenantsTimeZone(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		// These zones are 26 hours apart, so a day that is not over in the western one is over in the eastern one.
		west := sleepUntilAlmostMidnight(time.FixedZone("", -12*60*60))
		for zone, want := range map[string]string{"Etc/GMT+12": "800.00", "Etc/GMT-14": "0.00"} {
			w := start(t, env{"ZUORA_TIME_ZONE": zone})
			commitment := zuorasim.Monthly("acme", "acme-0", termStart, 12)
			commitment.CancellationEffectiveDate = time.Date(west.Year(), west.Month(), west.Day(), 0, 0, 0, 0, time.UTC)
			w.zuora.Put(commitment)
			w.balanceWith("CANCELLED_PENDING_EVALUATION")
			w.query(remainingQuery, w.as("acme")).ok().want("c.balance.nodes.remaining.amount", want)
		}
	})
}

func TestAPeriodThatHasEndedKeepsItsRemainderAndTheSchemaSaysWhatCanDrawOnIt(t *testing.T) {
	w := start(t)
	w.commitments("acme", 1, 12)
	w.balanceWith("ACTIVE")
	w.query(remainingQuery, w.as("acme")).ok().want("c.balance.nodes.remaining.amount", "800.00")
	description := w.Engine.Schema.Schema().Types["CommitmentBalance"].Fields.ForName("remaining").Description
	if !strings.Contains(description, "Only usage dated in the period") {
		t.Errorf("the description is %q", description)
	}
}
