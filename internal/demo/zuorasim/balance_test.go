package zuorasim_test

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"billinggraph/internal/demo/simtest"
	"billinggraph/internal/demo/zuorasim"
)

func TestAPeriodsBalanceFollowsZuorasFormula(t *testing.T) {
	for _, c := range []struct {
		prepayment, status string
		spend              int64
		want               string // balance, true-up and expired amount
	}{
		{"NotPrepaid", zuorasim.ActiveWithDrawdown, 400_00, "600 null null"},
		{"NotPrepaid", zuorasim.ActiveWithDrawdown, 1054_85, "0 null null"},
		{"NotPrepaid", zuorasim.Evaluated, 400_00, "0 600 null"},
		{"NotPrepaid", zuorasim.Evaluated, 1054_85, "0 0 null"},
		{"FullyPrepaid", zuorasim.Evaluated, 400_00, "0 null 600"},
	} {
		commitment := zuorasim.Monthly("A-1", "C-1", date(time.January, 1), 1)
		commitment.PrepaymentType = c.prepayment
		commitment.Periods[0].Status, commitment.Periods[0].BilledSpend = c.status, c.spend
		s := tenant(zuorasim.Options{})
		s.Put(commitment)

		w := simtest.Get(t, s, "fixed", "/commitments/periods?commitmentKey=C-1")
		p := simtest.Decode[struct{ Periods []map[string]json.RawMessage }](t, w, 200).Periods[0]
		simtest.Equal(t, fmt.Sprint(c), fmt.Sprintf("%s %s %s", p["balance"], p["trueUpAmount"], p["expiredAmount"]), c.want)
	}
}

func TestBalancesEndOnTheTenantsToday(t *testing.T) {
	now := func() time.Time { return date(time.May, 1).Add(time.Hour) }
	for zone, want := range map[*time.Location]string{nil: "2026-05-31", time.FixedZone("west", -7*3600): "2026-04-30"} {
		s := tenant(zuorasim.Options{Now: now, TimeZone: zone})
		rows := get(t, s, "/commitments/"+zuorasim.ID("C-1")+"/balancepreview", 200).Periods
		simtest.Equal(t, "last balance", rows[len(rows)-1].EndDate, want)
	}
}
