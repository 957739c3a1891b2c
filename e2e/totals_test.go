package e2e

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"billinggraph/internal/demo/zuorasim"
)

const allTotals = `totals{totalSpend{amount} overage{amount} trueUpAmount{amount} expiredAmount{amount} remaining{amount}}`

func (w *world) askCommitment(key, fields string, options ...any) *response {
	return w.query(`{c:commitment(key:"`+key+`"){`+fields+`}}`, options...)
}

// wantTotals wants the five sums of allTotals, in its order.
func (a *response) wantTotals(amounts ...string) {
	a.t.Helper()
	for i, name := range []string{"totalSpend", "overage", "trueUpAmount", "expiredAmount", "remaining"} {
		a.want("c.totals."+name+".amount", amounts[i])
	}
}

// ledgerOfTerm is a commitment, and its totals in minor units as they were counted while it was built.
type ledgerOfTerm struct {
	zuorasim.Commitment
	spend, overage, trueUp, expired, remaining int64
}

// randomTerm builds a commitment of some months, of which elapsed are over. It is canceled as of the last day of
// the month lastMonth, if it has such a month.
func randomTerm(random *rand.Rand, number string, months, elapsed, lastMonth int, generation zuorasim.Generation) ledgerOfTerm {
	l := ledgerOfTerm{Commitment: zuorasim.Monthly("acme", number, termStart.AddDate(0, 11-elapsed, 0), months)}
	l.Currency = []string{"USD", "JPY"}[random.IntN(2)]
	kind := random.IntN(3)
	l.Type, l.PrepaymentType = []string{"MinCommitment", "MinCommitment", "MaxCommitment"}[kind], []string{"NotPrepaid", "FullyPrepaid", "NotPrepaid"}[kind]
	// January's API has no date of cancellation, so it shows only one that has taken effect.
	canceled := lastMonth < months && (generation == zuorasim.September || lastMonth < elapsed)
	if canceled {
		l.Status, l.CancellationEffectiveDate = zuorasim.Cancelled, l.Periods[lastMonth].EndDate
	}
	for i := range l.Periods {
		p := &l.Periods[i]
		p.Amount = random.Int64N(1 << 54) // too many digits for a float
		switch {
		case canceled && i > lastMonth:
			if i <= elapsed || random.IntN(2) == 0 { // a later one may not be marked yet
				p.Status = zuorasim.Cancelled
			}
			continue
		case i > elapsed:
			l.remaining += p.Amount
			continue
		}
		used := random.Int64N(1 << 54)
		l.spend, l.overage = l.spend+used, l.overage+max(0, used-p.Amount)
		unused := max(0, p.Amount-used)
		if i == elapsed {
			p.BilledSpend, p.UnbilledSpend = used/2, used-used/2
			l.remaining += unused
			continue
		}
		p.Status, p.BilledSpend = zuorasim.Evaluated, used
		if generation == zuorasim.September && kind == 0 { // January's API has neither figure
			l.trueUp += unused
		} else if generation == zuorasim.September && kind == 1 {
			l.expired += unused
		}
	}
	return l
}

func (l ledgerOfTerm) totals() (amounts []string) {
	for _, units := range []int64{l.spend, l.overage, l.trueUp, l.expired, l.remaining} {
		if l.Currency == "JPY" {
			amounts = append(amounts, fmt.Sprint(units))
		} else {
			amounts = append(amounts, fmt.Sprintf("%d.%02d", units/100, units%100))
		}
	}
	return amounts
}

func TestTotalsAgreeWithAnIndependentSum(t *testing.T) {
	for _, generation := range []zuorasim.Generation{zuorasim.January, zuorasim.September} {
		onFakeClock(t, func(t *testing.T) {
			w, random := start(t, zuorasim.Options{Generation: generation}), rand.New(rand.NewPCG(1, 2))
			const never = 1000
			var ledgers []ledgerOfTerm
			for _, term := range [][3]int{ // months, months elapsed, last month
				{12, -2, never}, {12, -2, 3}, {12, 0, never}, {12, 5, never}, {12, 11, never}, {12, 14, never},
				{12, 5, 2}, {12, 5, 4}, {12, 5, 5}, {12, 5, 8}, {260, 255, never}, {260, 120, 230},
			} {
				for range 6 {
					l := randomTerm(random, fmt.Sprint("C-", len(ledgers)), term[0], term[1], term[2], generation)
					w.zuora.Put(l.Commitment)
					w.askCommitment(l.Number, allTotals, w.as("acme")).ok().wantTotals(l.totals()...)
					ledgers = append(ledgers, l)
				}
			}
			// In a list, the periods come from reads by account.
			list := w.query(`{commitments(accountNumber:"acme",first:100){nodes{number `+allTotals+`}}}`, w.as("acme")).ok()
			numbers := list.all("commitments.nodes.number")
			for _, l := range ledgers {
				list.want(fmt.Sprintf("commitments.nodes.%d.totals.remaining.amount", slices.Index(numbers, l.Number)), l.totals()[4])
			}
		})
	}
}

func TestTotalsOfPeriodsThatAreCanceledOrLackAFigure(t *testing.T) {
	const unknown = "<nil>"
	for name, c := range map[string]struct {
		change func(*zuorasim.Commitment)
		vendor interceptor
		want   []string
	}{
		"a canceled period has a true-up and no balance": {
			change: func(c *zuorasim.Commitment) {
				c.Periods[2].Status, c.Periods[2].TrueUp = zuorasim.Cancelled, new(int64(70_00))
			},
			want: []string{"400.00", "0.00", "70.00", "0.00", "600.00"},
		},
		"every period is canceled": {
			change: func(c *zuorasim.Commitment) {
				for i := range c.Periods {
					c.Periods[i].Status = zuorasim.Cancelled
				}
			},
			want: []string{"0.00", "0.00", "0.00", "0.00", "0.00"},
		},
		"the current period is canceled, and not yet evaluated": {
			change: func(c *zuorasim.Commitment) {
				c.Periods[1].Status, c.CancellationEffectiveDate = zuorasim.CancelledPendingEvaluation, c.Periods[1].EndDate
			},
			want: []string{"400.00", "0.00", "0.00", "0.00", "0.00"},
		},
		"the current period has no balance": {
			vendor: reply("/balancepreview", 200, `{"total":0,"periods":[]}`),
			want:   []string{"0.00", "0.00", "0.00", "0.00", unknown},
		},
		"Zuora cannot find the balances": {
			vendor: reply("/balancepreview", 404, zuoraError(50000040, "Cannot find commitment")),
			want:   []string{unknown, unknown, "0.00", "0.00", unknown},
		},
		"there are no periods": {
			vendor: reply("/periods", 200, `{"total":0,"periods":[]}`),
			want:   []string{"400.00", "0.00", unknown, unknown, unknown},
		},
		"a balance has no spend":   {vendor: withoutField("/balancepreview", "totalSpend"), want: []string{unknown, unknown, "0.00", "0.00", unknown}},
		"a period has no amount":   {vendor: withoutField("/periods", "amount"), want: []string{"400.00", "0.00", "0.00", "0.00", unknown}},
		"a period has no end date": {vendor: withoutField("/periods", "endDate"), want: []string{"400.00", "0.00", "0.00", "0.00", unknown}},
	} {
		t.Run(name, func(t *testing.T) {
			onFakeClock(t, func(t *testing.T) {
				w, commitment := start(t), zuorasim.Monthly("acme", "C", termStart.AddDate(0, 10, 0), 3)
				commitment.Periods[1].UnbilledSpend = 400_00
				if c.change != nil {
					c.change(&commitment)
				} else {
					w.zuora.Intercept(c.vendor)
				}
				w.zuora.Put(commitment)
				w.askCommitment("C", allTotals, w.as("acme")).ok().wantTotals(c.want...)
			})
		})
	}
}

// withoutField takes a field out of every row that the vendor sends from a path.
func withoutField(pathEnd, field string) interceptor {
	return rewriting(pathEnd, func(_ *http.Request, body string) string { return strings.ReplaceAll(body, `"`+field+`":`, `"other":`) })
}

func TestAPageThatFailsGivesAnErrorAndNoPartialSum(t *testing.T) {
	for pathEnd, failed := range map[string][]string{
		"/periods":        {"trueUpAmount", "expiredAmount", "remaining"},
		"/balancepreview": {"totalSpend", "overage", "remaining"},
	} {
		for _, page := range []string{"1", "2", "3"} {
			w := start(t)
			w.zuora.Put(zuorasim.Monthly("acme", "C", termStart.AddDate(-20, 0, 0), 260))
			w.zuora.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
				if r.URL.Query().Get("page") == page {
					reply(pathEnd, http.StatusForbidden, "")(out, r, next)
				} else {
					next.ServeHTTP(out, r)
				}
			})
			a := w.askCommitment("C", allTotals).fails("UPSTREAM_REJECTED")
			for _, name := range failed {
				a.want("c.totals."+name, "<nil>")
			}
			if len(a.Errors) != len(failed) {
				t.Errorf("page %s of %s should fail only %v: %v", page, pathEnd, failed, a)
			}
		}
	}
}

func TestAmountsOfTwoCurrenciesAreNotAdded(t *testing.T) {
	w := start(t)
	w.commitments("acme", 1, 24)
	w.zuora.Intercept(rewriting("/periods", func(_ *http.Request, body string) string { return strings.ReplaceAll(body, "USD", "EUR") }))
	w.askCommitment("acme-0", `totals{remaining{amount}}`).fails("UPSTREAM_INVALID", "currency").want("c.totals.remaining", "<nil>")
}

func TestTotalsCostOnlyThePagesThatTheyNeed(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := start(t)
		w.commitments("acme", 20, 12)
		w.zuora.Put(zuorasim.Monthly("other", "long", termStart.AddDate(-20, 0, 0), 260),
			zuorasim.Monthly("other", "future", termStart.AddDate(2, 0, 0), 12),
			zuorasim.Monthly("other", "ended", termStart.AddDate(-2, 0, 0), 12))
		w.askCommitment("acme-0", allTotals).ok() // finds the tenant's paths
		w.calls()
		const connections = ` periods(first:100){totalCount nodes{balance{id}}} balance(last:5){nodes{id}} currentPeriod{id} balanceOn{id}`
		for _, c := range []struct {
			key, fields string
			calls       int
		}{
			{"acme-0", `totals{__typename}`, 1},
			{"acme-0", `totals{totalSpend{amount} overage{amount}}`, 2},
			{"acme-0", `totals{trueUpAmount{amount} expiredAmount{amount}}`, 2},
			{"acme-0", allTotals, 3},
			{zuorasim.ID("acme-0"), allTotals + connections, 3},
			{"long", allTotals, 7},
			{"long", allTotals + connections, 7},
			{"future", allTotals, 2},
			{"ended", `totals{remaining{amount}}`, 2},
		} {
			w.askCommitment(c.key, c.fields).ok()
			if calls := w.calls(); calls != c.calls {
				t.Errorf("%s of %s took %d calls, want %d", c.fields, c.key, calls, c.calls)
			}
		}
		w.query(`{commitments(accountNumber:"acme"){nodes{` + allTotals + connections + `}}}`).ok()
		w.wantCalls(24)

		const latency = time.Second
		w.zuora.SetLatency(latency)
		began := time.Now()
		w.askCommitment(zuorasim.ID("acme-0"), allTotals).ok()
		if trips := time.Since(began) / latency; trips != 1 {
			t.Errorf("the totals of a commitment asked for by id took %d round trips", trips)
		}
	})
}

func TestEachOfACommitmentsTotalsCountsAsAListOfItsPeriods(t *testing.T) {
	w := start(t)
	w.commitments("acme", 1, 12)
	if a := w.askCommitment("acme-0", `totals{overage{amount} remaining{amount}}`).ok(); a.Extensions.Cost.Records != 40 {
		t.Errorf("two sums count as %d records", a.Extensions.Cost.Records)
	}
	w.calls()
	w.query(`{commitments(accountNumber:"acme",first:100){nodes{totals{`+repeat(25, "s#:remaining{amount}")+`}}}}`).fails("TOO_COMPLEX", "records")
	w.wantCalls(0)
}

func TestWhatIsLeftOfTheDemosCommitments(t *testing.T) {
	w := startDemo(t)
	w.askCommitment("CMT-1004", allTotals).ok().want("c.totals.remaining.amount", "0.00")

	a := w.askCommitment("CMT-1001", allTotals+` currentPeriod{id balance{remaining{amount}}} periods(first:24){nodes{id}}`).ok()
	later := 23 - slices.Index(a.all("c.periods.nodes.id"), a.one("c.currentPeriod.id"))
	want := decimal.RequireFromString(a.one("c.currentPeriod.balance.remaining.amount")).Add(decimal.NewFromInt(int64(later) * 12_000))
	a.want("c.totals.remaining.amount", want.StringFixed(2))
}
