package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo/zuorasim"
)

func TestTodayIsTheTenantsDay(t *testing.T) {
	for _, name := range []string{"Etc/GMT+12", "America/Los_Angeles", "Pacific/Kiritimati"} {
		zone, err := time.LoadLocation(name)
		if err != nil {
			t.Fatal(err)
		}
		onFakeClock(t, func(t *testing.T) {
			evening := sleepUntilAlmostMidnight(zone)
			w := start(t, zuorasim.Options{TimeZone: zone}, env{"ZUORA_TIME_ZONE": name})
			c := zuorasim.Monthly("acme", "C", termStart, 5)
			for i := range c.Periods { // a period for each day around today
				day := time.Date(evening.Year(), evening.Month(), evening.Day()+i-2, 0, 0, 0, 0, time.UTC)
				c.Periods[i].StartDate, c.Periods[i].EndDate = day, day
			}
			w.zuora.Put(c)
			for _, period := range c.Periods[2:4] { // before midnight, and after it
				day := period.StartDate.Format(time.DateOnly)
				w.query(`{commitment(key:"C"){balanceOn{startDate} currentPeriod{startDate}}}`).ok().
					want("commitment.balanceOn.startDate", day).want("commitment.currentPeriod.startDate", day)
				time.Sleep(time.Minute)
			}
		})
	}
}

func TestTheCurrentPeriodIsNotACanceledOne(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := start(t)
		c := zuorasim.Monthly("acme", "C", termStart, 12)
		replacement := c.Periods[11]
		replacement.ID = "replacement"
		for _, status := range []string{zuorasim.Cancelled, zuorasim.CancelledPendingEvaluation} {
			c.Periods = c.Periods[:12]
			c.Periods[11].Status = status
			w.zuora.Put(c)
			w.query(`{commitment(key:"C"){currentPeriod{vendorId}}}`).is(`{"commitment":{"currentPeriod":null}}`)
			c.Periods = append(c.Periods, replacement)
			w.zuora.Put(c)
			w.query(`{commitment(key:"C"){currentPeriod{vendorId}}}`).ok().want("commitment.currentPeriod.vendorId", "replacement")
		}
	})
}

func TestRemainingAndOverageAreExact(t *testing.T) {
	w := start(t)
	w.commitments("acme", 1, 1)
	for amounts, want := range map[string][2]string{
		`"committedAmount":0.3,"totalSpend":0.1`:                          {"0.20", "0.00"},
		`"committedAmount":100,"totalSpend":100`:                          {"0.00", "0.00"},
		`"committedAmount":1E3,"totalSpend":1054.855`:                     {"0.00", "54.855"},
		`"committedAmount":9007199254740993.01,"totalSpend":-0.000000001`: {"9007199254740993.010000001", "0.00"},
		`"committedAmount":100`:                                           {"<nil>", "<nil>"},
		`"totalSpend":100`:                                                {"<nil>", "<nil>"},
	} {
		w.zuora.Intercept(reply("/balancepreview", 200, `{"total":1,"periods":[{"id":"P",`+amounts+`}]}`))
		w.query(`{c:commitment(key:"acme-0"){balance{nodes{remaining{amount} overage{amount}}}}}`, w.as("acme")).ok().
			want("c.balance.nodes.remaining.amount", want[0]).want("c.balance.nodes.overage.amount", want[1])
	}
}

func TestAPrepaymentIsReadAndItsCustomFieldsAreForStaff(t *testing.T) {
	w := start(t)
	c := w.commitments("acme", 1, 1)[0]
	c.Schedules[0].Prepayment = &zuorasim.Prepayment{Frequency: "Specific_Months", SpecificFrequency: 4, CustomFields: map[string]string{"a": "b"}}
	w.zuora.Put(c)
	const query = `{c:commitment(key:"acme-0"){schedules{nodes{prepayment{frequency specificFrequency customFields}}}}}`
	const data = `{"c":{"schedules":{"nodes":[{"prepayment":{"frequency":"SPECIFIC_MONTHS","specificFrequency":4,"customFields":%s}}]}}}`
	w.query(query).is(fmt.Sprintf(data, `{"a":"b"}`))
	w.query(query, w.as("acme")).fails("FORBIDDEN").has(fmt.Sprintf(data, "null"))
}

func TestCallsKeepWithinTheRoomThatOtherIntegrationsLeave(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		for _, paths := range []env{nil, {"ZUORA_COMMITMENTS_PATH": "/commitments"}} {
			w := start(t, paths, zuorasim.Options{MaxConcurrent: 40})
			w.commitments("acme", 60, 1)
			w.zuora.SetOtherCalls(30)
			w.zuora.SetLatency(10 * time.Millisecond)
			sideBySide(60, func(i int) { w.query(fmt.Sprintf(`{commitment(key:"acme-%d"){schedules{totalCount}}}`, i)).ok() })
			if w.zuora.Throttled() > 0 {
				t.Errorf("%d calls got a 429", w.zuora.Throttled())
			}

			w.zuora.SetOtherCalls(0)
			w.query(`{commitment(key:"acme-0"){id}}`).ok()
			w.wantRoundTrips([]int{15}, func() {
				sideBySide(15, func(i int) { w.query(fmt.Sprintf(`{commitment(key:"acme-%d"){id}}`, i)).ok() })
			})
		}
	})
}

func TestA429ThatLeavesTheQuotaUnspentIsAShortPause(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := start(t)
		w.commitments("acme", 1, 1)
		w.zuora.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			w.zuora.Intercept(nil)
			reply("", 429, "", "RateLimit-Remaining", "2249000", "RateLimit-Reset", "1200")(out, r, next)
		})
		w.query(`{commitment(key:"acme-0"){number}}`).ok()
	})
}

func TestAnErrorSaysWhoseRateLimitItIs(t *testing.T) {
	const query = `{commitment(key:"C"){id}}`
	for _, pause := range []interceptor{
		reply("", 429, "", "Retry-After", "120"), reply("", 503, "", "Retry-After", "120"),
		reply("", 429, "", "RateLimit-Remaining", "0", "RateLimit-Reset", "120"),
	} {
		w := start(t)
		w.zuora.Intercept(pause)
		for range 2 {
			w.query(query).fails("RATE_LIMITED", "Zuora asked this server to wait")
		}
	}
	w := start(t, env{"ZUORA_RATE_LIMIT": "1/1h"})
	w.query(query).ok()
	w.query(query).fails("RATE_LIMITED", "its own rate limit")
}

func TestAnOddMinorFieldCostsNeitherTheRecordNorItsList(t *testing.T) {
	w := start(t)
	for fields, want := range map[string][2]string{
		`"eligibleChargeConditions":{"field":"F","operator":"gt","value":5}`:                     {"eligibleChargeConditions{value}", `{"value":"5"}`},
		`"eligibleChargeConditions":{"conditions":[{"field":"F","operator":"eq","value":1.50}]}`: {"eligibleChargeConditions{expression}", `{"expression":"F = \"1.50\""}`},
		`"eligibleChargeConditions":{"field":"F","value":true}`:                                  {"eligibleChargeConditions{value}", `{"value":"true"}`},
		`"eligibleChargeConditions":{"field":"F","value":["a",2]}`:                               {"eligibleChargeConditions{value}", `{"value":"a,2"}`},
		`"eligibleChargeConditions":"none"`:                                                      {"eligibleChargeConditions{value}", `null`},
		`"name":2026`:                                                                            {"name", `"2026"`}, `"taxCode":{"id":1}`: {"taxCode", `null`}, `"taxable":"true"`: {"taxable", `true`},
		`"priority":"2"`: {"priority", `2`}, `"version":3.0`: {"version", `3`}, `"version":1.5`: {"version", `null`},
		`"version":3000000000`: {"vendorId", `"C"`}, `"isUnbilled":[]`: {"accounting{isUnbilled}", `null`},
		`"cancellationPolicy":"none"`: {"settlementType", `null`}, `"cancellationEffectiveDate":"never"`: {"cancellationEffectiveDate", `null`},
		`"childCommitments":"C-2"`: {"childCommitments{id}", `null`}, `"childCommitments":[{}]`: {"childCommitments{id}", `[null]`},
	} {
		w.zuora.Intercept(reply("/commitments", 200, `{"total":"1","commitments":[{"id":"C",`+fields+`}]}`))
		w.query(`{commitments(accountNumber:"acme"){nodes{a:` + want[0] + `}}}`).is(`{"commitments":{"nodes":[{"a":` + want[1] + `}]}}`)
	}
	w.sureCart.Intercept(reply("/subscriptions", 200, `{"pagination":{"count":1},"data":[{"id":"s","quantity":"2","updated_at":"soon",
		"variant":{"id":"v","sku":7,"option_1":42}}]}`))
	w.query(`{subscriptions{nodes{quantity updatedAt variant{sku options}}}}`).
		is(`{"subscriptions":{"nodes":[{"quantity":2,"updatedAt":null,"variant":{"sku":"7","options":["42"]}}]}}`)
}

func TestA404InUnknownWordsIsNeverASilentNullForACommitmentsRows(t *testing.T) {
	unknown := zuoraError(50000040, "The requested resource was not located.")
	w := start(t)
	c := w.commitments("acme", 1, 12)[0]
	for path, field := range map[string]string{"/balancepreview": "balance", "/schedules": "schedules", "/periods": "periods"} {
		w.zuora.Intercept(reply(path, 404, unknown))
		w.query(`{commitment(key:"`+c.ID+`"){number `+field+`{totalCount}}}`).fails("UPSTREAM_REJECTED").want("commitment.number", "acme-0")
	}

	// A January tenant that says this of September's paths is still found.
	w = start(t, zuorasim.Options{Generation: zuorasim.January})
	w.commitments("acme", 1, 12)
	w.zuora.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if !strings.HasPrefix(r.URL.Path, "/v1/") || strings.HasSuffix(r.URL.Path, "/balancepreview") || strings.HasSuffix(r.URL.Path, "/gone") {
			reply("", 404, unknown)(out, r, next)
			return
		}
		next.ServeHTTP(out, r)
	})
	w.query(`{commitment(key:"gone"){id}}`).is(`{"commitment":null}`)
	w.query(`{commitment(key:"acme-0"){balance{totalCount}}}`).is(`{"commitment":{"balance":{"totalCount":12}}}`)
	w.calls()
	w.query(`{commitment(key:"gone"){id}}`).is(`{"commitment":null}`)
	w.wantCalls(1)
}

func TestAConflictIsRetriedAtBothVendors(t *testing.T) {
	w := start(t)
	w.commitments("acme", 1, 1)
	w.zuora.Intercept(once(reply("", 409, zuoraError(50000030, "locked"))))
	w.sureCart.Intercept(once(reply("", 409, `{"type":"conflict"}`)))
	w.query(bothVendors).ok()
	w.sureCart.Intercept(reply("", 409, `{"type":"conflict"}`))
	w.query(bothVendors).fails("UPSTREAM_UNAVAILABLE")
}
