package zuorasim_test

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo/simtest"
	"billinggraph/internal/demo/zuorasim"
)

type row struct {
	ID, Status, EndDate, PrepaymentType      string
	Amount, TotalAmount, Balance, TotalSpend json.Number
}

type response struct {
	row
	Total                           int
	Commitments, Periods, Schedules []row
	Success                         *bool
	Reasons                         []struct {
		Code    json.Number
		Message string
	}
}

func date(month time.Month, day int) time.Time {
	return time.Date(2026, month, day, 0, 0, 0, 0, time.UTC)
}

// tenant holds C-1, which runs through 2026 with February cancelled. Today is April 10.
func tenant(options zuorasim.Options) *zuorasim.Server {
	options.Token, options.ClientID, options.ClientSecret = "fixed", "id", "secret"
	if options.Now == nil {
		options.Now = func() time.Time { return date(time.April, 10) }
	}
	c := zuorasim.Monthly("A-1", "C-1", date(time.January, 1), 12)
	c.Periods[1].Status = zuorasim.Cancelled
	c.Periods[3].Status, c.Periods[3].BilledSpend, c.Periods[3].UnbilledSpend = zuorasim.ActiveWithDrawdown, 800_00, 8_20
	s := zuorasim.New(options)
	s.Put(c)
	return s
}

func get(t *testing.T, s *zuorasim.Server, target string, status int) response {
	t.Helper()
	return simtest.Decode[response](t, simtest.Get(t, s, "fixed", target), status)
}

func TestEachGenerationHasItsOwnPathsAndStatusNames(t *testing.T) {
	id := zuorasim.ID("C-1")
	for generation, want := range map[zuorasim.Generation]struct{ prefix, balance, foreign, cancelled, drawing, billed, prepay string }{
		zuorasim.September: {"/commitments", "/balancepreview", "/v1/commitments/C-1", "Cancelled", "ACTIVE_WITH_DRAWDOWN", "200", "NotPrepaid"},
		zuorasim.January:   {"/v1/commitments", "/balance", "/v1/commitments/" + id + "/balancepreview", "Canceled", "Active", "", ""},
	} {
		s := tenant(zuorasim.Options{Generation: generation})
		simtest.Equal(t, "single amount", get(t, s, want.prefix+"/C-1", 200).Amount, "12000")
		simtest.Equal(t, "prepayment", get(t, s, want.prefix+"/"+id, 200).PrepaymentType, want.prepay)
		simtest.Equal(t, "listed amount", get(t, s, want.prefix+"?accountNumber=A-1", 200).Commitments[0].TotalAmount, "12000")
		simtest.Equal(t, "schedule", get(t, s, want.prefix+"/C-1/schedules", 200).Schedules[0].Amount, "1000")

		periods := get(t, s, want.prefix+"/periods?commitmentKey=C-1", 200).Periods
		simtest.Equal(t, "cancelled", periods[1].Status, want.cancelled)
		simtest.Equal(t, "billed balance", periods[3].Balance.String(), want.billed)

		balances := get(t, s, want.prefix+"/"+id+want.balance, 200).Periods
		simtest.Equal(t, "balances, less the future and cancelled ones", len(balances), 3)
		simtest.Equal(t, "balance", balances[2],
			row{ID: periods[3].ID, Status: want.drawing, EndDate: "2026-04-30", Balance: "191.8", TotalSpend: "808.2"})

		byNumber := get(t, s, want.prefix+"/C-1"+want.balance, 404).Reasons[0].Message
		simtest.Equal(t, byNumber, strings.HasPrefix(byNumber, "Cannot find"), true)
		simtest.Equal(t, "wrong path", get(t, s, want.foreign, 404).Reasons[0].Message, "The endpoint "+want.foreign+" does not exist.")
	}
}

func TestBadParametersAreRefused(t *testing.T) {
	const byAccount = "/commitments/periods?accountNumber=A-1&startDate=2026-01-01"
	s := tenant(zuorasim.Options{})
	for _, target := range []string{
		"/commitments", "/commitments?accountNumber=A-1&type=Other", "/commitments/periods",
		"/commitments/C-1/schedules?page=0", "/commitments/C-1/schedules?pageSize=0", "/commitments/C-1/schedules?pageSize=101",
		byAccount, byAccount + "&endDate=2031-01-02", byAccount + "&endDate=2025-12-31", byAccount + "&endDate=soon",
	} {
		simtest.Equal(t, target, get(t, s, target, 400).Reasons[0].Code, "50000020")
	}
	simtest.Equal(t, "five years", get(t, s, byAccount+"&endDate=2031-01-01", 200).Total, 12)
	get(t, tenant(zuorasim.Options{Generation: zuorasim.January}), "/v1"+byAccount+"&endDate=2026-12-31", 400)
}

func TestOptionsSelectUndocumentedBehavior(t *testing.T) {
	const spring = "/commitments/periods?commitmentKey=C-1&startDate=2026-03-31&endDate=2026-05-01"
	simtest.Equal(t, "overlap", get(t, tenant(zuorasim.Options{}), spring+"&pageSize=2", 200).Total, 3)
	simtest.Equal(t, "containment", get(t, tenant(zuorasim.Options{DatesByContainment: true}), spring, 200).Total, 1)
	simtest.Equal(t, "page count", get(t, tenant(zuorasim.Options{TotalIsPageCount: true}), spring+"&pageSize=2&page=2", 200).Total, 1)
	simtest.Equal(t, "success", *get(t, tenant(zuorasim.Options{ErrorsAs200: true}), "/commitments/none", 200).Success, false)
	get(t, tenant(zuorasim.Options{RefuseBalance: true}), "/commitments/"+zuorasim.ID("C-1")+"/balancepreview", 400)
}

func TestPutReplacesInPlaceAndRemoveDeletes(t *testing.T) {
	s := tenant(zuorasim.Options{})
	renamed := zuorasim.Monthly("A-1", "C-1", date(time.January, 31), 1)
	renamed.Number, renamed.Currency = "a/b ?#", "JPY"
	s.Put(zuorasim.Monthly("A-1", "C-2", date(time.January, 1), 1), renamed)

	get(t, s, "/commitments/C-1", 404)
	simtest.Equal(t, "yen", get(t, s, "/commitments/a%2Fb%20%3F%23", 200).Amount, "100000")
	simtest.Equal(t, "first in the list", get(t, s, "/commitments?accountNumber=A-1", 200).Commitments[0].EndDate, "2026-02-27")
	s.Remove(renamed.ID)
	get(t, s, "/commitments/"+renamed.ID, 404)
	simtest.Equal(t, "left", get(t, s, "/commitments?accountNumber=A-1", 200).Total, 1)
	simtest.Equal(t, "of another type", get(t, s, "/commitments?accountNumber=A-1&type=MaxCommitment", 200).Total, 0)
}
