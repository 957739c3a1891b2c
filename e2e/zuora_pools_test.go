package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo/zuorasim"
)

const (
	oneCommitment = `{commitment(key:"acme-0"){number}}`
	oneInvoice    = `{invoice(key:"acme-inv-0"){number}}`
)

func TestEachPoolKeepsWithinItsOwnFreePlaces(t *testing.T) {
	for pool, taken := range map[string]int{zuorasim.ObjectQueryPool: 77, "": 36} {
		w := start(t, zuorasim.Options{MaxConcurrent: 40})
		for i := range 6 {
			w.invoices(fmt.Sprint("a", i), 5, 1)
		}
		w.zuora.SetOtherCallsIn(pool, taken)
		w.zuora.SetLatency(5 * time.Millisecond)
		sideBySide(6, func(i int) {
			w.query(fmt.Sprintf(`{invoices(accountNumber:"a%d"){nodes{items{totalCount}}}}`, i), w.as(fmt.Sprint("a", i))).ok()
		})
		if w.zuora.Throttled() > 0 {
			t.Errorf("with the pool %q nearly full, %d calls got a 429", pool, w.zuora.Throttled())
		}
	}
}

func TestA429ForConcurrencyPausesOnlyItsPool(t *testing.T) {
	for pool, queries := range map[string][2]string{zuorasim.ObjectQueryPool: {oneInvoice, oneCommitment}, "": {oneCommitment, oneInvoice}} {
		w := start(t, zuorasim.Options{MaxConcurrent: 40, RateLimit: 1000})
		w.commitments("acme", 1, 1)
		w.invoices("acme", 1, 1)
		w.zuora.SetOtherCallsIn(pool, 80)
		for range 2 {
			if a := w.query(queries[0]).fails("RATE_LIMITED"); len(a.Errors) > 0 && a.Errors[0].Extensions.RetryAfterSeconds < 90 {
				t.Errorf("got %v", a)
			}
		}
		w.wantCalls(1)
		w.query(queries[1]).ok()
	}
}

func TestA429ForTheRatePausesBothPools(t *testing.T) {
	w := start(t)
	w.zuora.Intercept(reply("/acme-inv-0", 429, "", "Retry-After", "120", "RateLimit-Remaining", "0"))
	w.query(oneInvoice).fails("RATE_LIMITED")
	w.query(oneCommitment).fails("RATE_LIMITED")
	w.wantCalls(1)
}

func TestACountOfFreePlacesLimitsOnlyItsPoolAndOnlyUntilTheNext(t *testing.T) {
	w := start(t)
	w.commitments("acme", 10, 1)
	w.invoices("acme", 10, 1)
	report := func(query, pool, free string) {
		w.zuora.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			out.Header().Set("Concurrency-Limit-Type", pool)
			out.Header().Set("Concurrency-Limit-Remaining", free)
			next.ServeHTTP(out, r)
		})
		w.query(query).ok()
	}
	tenAtOnce := func(query string) {
		w.wantRoundTrips([]int{10}, func() {
			sideBySide(10, func(i int) { w.query(strings.Replace(query, "0", fmt.Sprint(i), 1)).ok() })
		})
	}
	report(oneInvoice, "", "1")
	report(oneCommitment, "High-volume transactions", "1")
	tenAtOnce(oneCommitment)
	report(oneInvoice, zuorasim.ObjectQueryPool, "79")
	tenAtOnce(oneInvoice)
}
