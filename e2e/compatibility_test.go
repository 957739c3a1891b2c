package e2e

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"billinggraph/internal/demo/surecartsim"
	"billinggraph/internal/demo/zuorasim"
)

// Clients keep ids and cursors. The values in this file must work in every later release: add to
// them, and never change one.

func startPinned(t *testing.T) *world {
	w := start(t)
	day := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	first := zuorasim.Monthly("acme", "C-1", day, 3)
	first.Schedules = append(first.Schedules, first.Schedules[0])
	first.Schedules[1].ID = "second-schedule"
	w.zuora.Put(first, zuorasim.Monthly("acme", "C-2", day, 3))
	w.zuora.PutInvoices(zuorasim.Billed("acme", "I-1", day, 2), zuorasim.Billed("acme", "I-2", day.AddDate(0, 0, -1), 1))
	w.sureCart.Put(surecartsim.Monthly("new", uuid("acme"), 2, day), surecartsim.Monthly("old", uuid("acme"), 3, day))
	return w
}

func TestReleasedIDsNameTheSameRecords(t *testing.T) {
	w := startPinned(t)
	for kind, id := range map[string]string{
		"Commitment":         "MTpDb21taXRtZW50OjA3ZTlhOTY5NjU1N2Y1YzhmODgyYmUwNmU3OTliYzA5",
		"CommitmentPeriod":   "MTpDb21taXRtZW50UGVyaW9kOmViYTAxMmZjZmY4YzkxOGJkY2Q4Njg5NDllNDlmMmI4OjA3ZTlhOTY5NjU1N2Y1YzhmODgyYmUwNmU3OTliYzA5",
		"CommitmentSchedule": "MTpDb21taXRtZW50U2NoZWR1bGU6NDA5MTkyMDc2ZDc4NTE0ZjBlODhhYjVmMWQwMDYyMTQ6MDdlOWE5Njk2NTU3ZjVjOGY4ODJiZTA2ZTc5OWJjMDk",
		"CommitmentBalance":  "MTpDb21taXRtZW50QmFsYW5jZTplYmEwMTJmY2ZmOGM5MThiZGNkODY4OTQ5ZTQ5ZjJiODowN2U5YTk2OTY1NTdmNWM4Zjg4MmJlMDZlNzk5YmMwOQ",
		"Invoice":            "MTpJbnZvaWNlOjJlMGI4NDY1MWFmMTRlNDA1ZmZjYjNjMTc4MTgyZGNi",
		"Subscription":       "MTpTdWJzY3JpcHRpb246MTE1MDdhMGUtMmY1ZS00OWQ1LTlmYTQtMGE2MmExYmQ3YjZl",
		"SubscriptionPeriod": "MTpTdWJzY3JpcHRpb25QZXJpb2Q6MjdiNTg2ZjgtNGI2OS00N2Y5LTk3NTUtMDBiNDQ4NzJhZDkw",
		"Customer":           "MTpDdXN0b21lcjo4MjJiMzNhZC04N2MxLTQ4YTAtYTIwYS01YmE3Y2Q1ZWJjYWE",
	} {
		w.query(`{node(id:"`+id+`"){__typename id}}`, w.as("acme")).ok().want("node.__typename", kind).want("node.id", id)
	}
}

func TestReleasedCursorsMarkTheSameRows(t *testing.T) {
	w := startPinned(t)
	for list, cursor := range map[string]string{
		`commitments(accountNumber:"acme" %s)%s`:                                                   "AQAAAAEAAAACAAAAAAAAAAA4ZjE2ODdhNzNiOWRmMWIzNGEyOGJlNTkwOTFjMzc0Ma026BYCheTS",
		`commitmentPeriods(accountNumber:"acme",startDate:"2026-01-15",endDate:"2026-03-01" %s)%s`: "AQAAAAEAAAAGAAAAAAAAAABkNjkyMjMwOWM0NWNhMzQ1Mjk4MjE5NjNjMzJiYzZjNcVtqDJ7fTJJ",
		`commitment(key:"C-1"){periods(%s)%s}`:                                                     "AQAAAAEAAAADAAAAAAAAAABkNjkyMjMwOWM0NWNhMzQ1Mjk4MjE5NjNjMzJiYzZjNUOb-ljsZ-K4",
		`commitment(key:"C-1"){schedules(%s)%s}`:                                                   "AQAAAAEAAAACAAAAAAAAAABzZWNvbmQtc2NoZWR1bGWDVDfrAN1t2g",
		`commitment(key:"C-1"){balance(%s)%s}`:                                                     "AQAAAAEAAAADAAAAAAAAAABkNjkyMjMwOWM0NWNhMzQ1Mjk4MjE5NjNjMzJiYzZjNcoDWFdXotKl",
		`invoices(accountNumber:"acme" %s)%s`:                                                      "AQAAAAEAAAACAAAAAAE1Al8yODBhNGEyMzExZmI2NzU5MjQwYWUxY2E1NTkwYzE1Y8ZCN5Lmj7a1",
		`invoice(key:"I-1"){items(%s)%s}`:                                                          "AQAAAAEAAAACAAAAAAAAAAAwMTg2ODFmNDk0YzBmNWZhNTIxZGVjYTczZjBiODhlZgL04b08WqRl",
		`subscriptions(status:ACTIVE,liveMode:true %s)%s`:                                          "AQAAAAEAAAACAAAAAGkFTYBjYmEwNmI1Ny0zNmZhLTQ2N2UtOTRiMC03YjU2MWVhZTk0Mzl70zzu2en1Rg",
		`subscriptionPeriods(%s)%s`:                                                                "AQAAAAEAAAAFAAAAAGlVuQBiYjA3MjM5ZC02OWZjLTQ4MGYtYTgwYi1jNGUwNTY4YmQwNDZVSMu084TkmQ",
		`subscription(id:"` + uuid("old") + `"){periods(%s)%s}`:                                    "AQAAAAEAAAADAAAAAGks2oAwNjkwYzA2Ny0wNDc5LTRhZTUtODg1Ny1hMDZmZGI4YjgzYmTg4ZL-4T172w",
	} {
		ask := func(arguments string) *response {
			return w.query("{"+fmt.Sprintf(list, arguments, "{nodes{vendorId}}")+"}", w.as("acme")).ok()
		}
		ask(fmt.Sprintf("last:1,before:%q", cursor)).is(string(ask("first:1").Data))
	}
}

// pinnedInvoices gives acme 1,000 invoices, 40 to a day, and returns their ids newest first.
func (w *world) pinnedInvoices() []string {
	all := make([]zuorasim.Invoice, 1000)
	for i := range all {
		all[i] = zuorasim.Billed("acme", fmt.Sprint("I-", i), time.Date(2026, 1, 31-i/40, 0, 0, 0, 0, time.UTC), 0)
	}
	w.zuora.PutInvoices(all...)
	slices.SortFunc(all, newestFirst)
	return idsOf(all, invoiceID)
}

func TestReleasedCursorsFromDeepInAListOfInvoicesMarkTheSameRows(t *testing.T) {
	w := start(t)
	ids, list := w.pinnedInvoices(), w.uncounted()
	for row, cursor := range map[int]string{
		499: "AQAAAfYAAAAAAAAAAAE1JRc2OTc3OTg5NmU1MjEyZWU5NmRkNzcyYjM0N2EyMjgzMBGHSu4TDaqN",
		900: "AQAAA4wAAAAAAAAAAAE1JQ03NjY0ZDc2NTM0NTQ1OGVjZTRhMjBkYzhjMmYwM2M2NdBEQsGsO1hX",
	} {
		list.get(fmt.Sprintf("first:50,after:%q", cursor)).ok().want("list.edges.node.vendorId", ids[row+1:row+51]...)
		w.wantCalls(3)
		list.get(fmt.Sprintf("last:50,before:%q", cursor)).ok().want("list.edges.node.vendorId", ids[row-50:row]...)
		w.wantCalls(2)
	}
}
