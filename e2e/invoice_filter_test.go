package e2e

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"billinggraph/internal/demo/zuorasim"
)

// invoiceFilter is a list's filters. Its days are counted back from today, and 0 leaves that end open.
type invoiceFilter struct {
	outstanding    *bool
	newest, oldest int
}

func daysAgo(n int) string { return today.AddDate(0, 0, -n).Format(time.DateOnly) }

func (f invoiceFilter) String() string {
	arguments := "outstanding:" + toJSON(f.outstanding)
	if f.oldest > 0 {
		arguments += ",startDate:" + toJSON(daysAgo(f.oldest))
	}
	if f.newest > 0 {
		arguments += ",endDate:" + toJSON(daysAgo(f.newest))
	}
	return arguments
}

func (f invoiceFilter) apply(all []zuorasim.Invoice) []zuorasim.Invoice {
	return slices.DeleteFunc(slices.Clone(all), func(v zuorasim.Invoice) bool {
		amount, _ := v.Total()
		day := v.Date.Format(time.DateOnly)
		return f.outstanding != nil && *f.outstanding != (amount > v.Paid) ||
			f.oldest > 0 && day < daysAgo(f.oldest) || f.newest > 0 && day > daysAgo(f.newest)
	})
}

// replacing has the vendor see each second text in a query string in place of the one before it.
func replacing(pairs ...string) interceptor {
	return func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		r.URL.RawQuery = strings.NewReplacer(pairs...).Replace(r.URL.RawQuery)
		next.ServeHTTP(out, r)
	}
}

// tenants are the ways in which a tenant may treat the filters and orders that no source confirms.
var tenants = map[string]interceptor{
	"faithful":             faithful,
	"ignoring the filters": replacing("invoicedate.LE", "other.LE", "invoicedate.GE", "other.GE", "balance.", "other."),
	"refusing the filters": replacing("invoicedate.LE", "invoicedate.BAD", "invoicedate.GE", "invoicedate.BAD", "balance.LE", "balance.BAD"),
	"ignoring ASC":         replacing("ASC", "DESC"),
	"refusing ASC":         replacing("ASC", "BAD"),
}

// ledger is an account's posted invoices as a plain slice, kept in step with the simulator.
type ledger struct {
	*world
	random *rand.Rand
	days   int
	posted []zuorasim.Invoice // newest first
}

// post adds invoices on random days. Some are unpaid, some paid, and some overpaid.
func (l *ledger) post(n int) {
	added := make([]zuorasim.Invoice, n)
	for i := range added {
		added[i] = zuorasim.Billed("acme", fmt.Sprint(l.random.Uint64()), today.AddDate(0, 0, -1-l.random.IntN(l.days)), 1)
		added[i].Paid = []int64{0, 9_99, 10_00, 10_01}[l.random.IntN(4)]
	}
	l.zuora.PutInvoices(added...)
	l.posted = append(l.posted, added...)
	slices.SortFunc(l.posted, newestFirst)
}

// unpostNear makes a draft of an invoice: often this one, or the one that has taken its place.
func (l *ledger) unpostNear(anchor zuorasim.Invoice) {
	at, _ := slices.BinarySearchFunc(l.posted, anchor, newestFirst)
	at = []int{min(at, len(l.posted)-1), l.random.IntN(len(l.posted))}[l.random.IntN(2)]
	l.posted[at].Status = zuorasim.Draft
	l.zuora.PutInvoices(l.posted[at])
	l.posted = slices.Delete(l.posted, at, at+1)
}

// wantWindows pages through a list while invoices come and go, and compares each window with the slice.
func (l *ledger) wantWindows(filter invoiceFilter, backward bool) {
	var cursor string
	var anchor zuorasim.Invoice // the row that cursor marks, which may be a draft by now
	for {
		if l.post(l.random.IntN(4)); l.random.IntN(2) == 0 {
			l.unpostNear(anchor)
		}
		rows, size := filter.apply(l.posted), 1+l.random.IntN(100)
		at, found := slices.BinarySearchFunc(rows, anchor, newestFirst) // the zero invoice sorts last
		from, to, arguments := max(0, at-size), at, fmt.Sprintf("last:%d,before:%q", size, cursor)
		if !backward {
			if from = at; cursor == "" {
				from = 0
			} else if found {
				from++
			}
			to, arguments = min(len(rows), from+size), fmt.Sprintf("first:%d,after:%q", size, cursor)
		}
		a := l.invoicesOf("acme", filter.String()).get(arguments, l.as("acme")).ok().
			want("list.edges.node.vendorId", idsOf(rows[from:to], invoiceID)...).want("list.totalCount", fmt.Sprint(len(rows))).
			want("list.pageInfo.hasPreviousPage", fmt.Sprint(from > 0)).want("list.pageInfo.hasNextPage", fmt.Sprint(to < len(rows)))
		if l.Failed() {
			l.Fatalf("%v, %s", filter, arguments)
		}
		if backward && from == 0 || !backward && to == len(rows) {
			return
		}
		if cursor, anchor = a.one("list.pageInfo.endCursor"), rows[to-1]; backward {
			cursor, anchor = a.one("list.pageInfo.startCursor"), rows[from]
		}
	}
}

func TestInvoiceWindowsMatchAPlainSliceWhileInvoicesArePostedAndUnposted(t *testing.T) {
	for name, tenant := range tenants {
		for seed, days := range []int{1, 3, 40, 400} { // from days that hundreds share to hardly any ties
			t.Run(fmt.Sprint(name, " ", days, " days"), func(t *testing.T) {
				t.Parallel()
				w := start(t, zuorasim.Options{KeysetCursors: (seed+len(name))%2 == 0})
				w.zuora.Intercept(tenant)
				l := &ledger{world: w, random: rand.New(rand.NewPCG(uint64(seed), uint64(len(name)))), days: days}
				l.post(297 + l.random.IntN(3)*33)
				newest, oldest := 1+days/3, days-days/4
				filters := []invoiceFilter{
					{}, {outstanding: new(true)}, {newest: newest}, {oldest: oldest}, {outstanding: new(false), newest: newest, oldest: oldest},
				}
				if name != "faithful" { // each other tenant meets every filter in one of its four runs
					filters = []invoiceFilter{filters[seed], filters[4]}
				}
				for _, filter := range filters {
					l.wantWindows(filter, false)
					l.wantWindows(filter, true)
				}
			})
		}
	}
}

func TestAnInvoicePostedBetweenTwoPagesOfASharedDayNeitherRepeatsNorSkipsARow(t *testing.T) {
	for seed := range 4 {
		w := start(t, zuorasim.Options{KeysetCursors: seed == 0})
		l := &ledger{world: w, random: rand.New(rand.NewPCG(uint64(seed), 1)), days: 3}
		l.post(900)
		filter := invoiceFilter{outstanding: new(true), oldest: 2}
		want := idsOf(filter.apply(l.posted), invoiceID)
		var calls atomic.Int32
		w.zuora.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			if n := int(calls.Add(1)); n%3 == 0 {
				w.zuora.PutInvoices(zuorasim.Billed("acme", fmt.Sprint("new", n), today.AddDate(0, 0, -1-n%2), 1))
			}
			next.ServeHTTP(out, r)
		})
		got := w.invoicesOf("acme", filter.String()).walk(70, seed%2 == 0)
		if old := slices.DeleteFunc(got, func(id string) bool { return !slices.Contains(want, id) }); !slices.Equal(old, want) {
			t.Errorf("seed %d: got %d of the first %d rows, or another order", seed, len(old), len(want))
		}
	}
}

func TestARangeOfInvoicesMayBeOneDayButNotEndBeforeItStarts(t *testing.T) {
	w := start(t)
	w.invoices("acme", 3, 1)
	const query = `query($start:Date,$end:Date){list:invoices(accountNumber:"acme",startDate:$start,endDate:$end){nodes{number}}
		viewer{accounts{list:invoices(startDate:$start,endDate:$end){nodes{number}}}}}`
	w.query(query, vars{"start": daysAgo(1), "end": daysAgo(2)}, w.as("acme")).fails("BAD_USER_INPUT", "startDate").
		has(`{"list":null,"viewer":{"accounts":[{"list":null}]}}`)
	w.wantCalls(0)
	w.query(query, vars{"start": daysAgo(1), "end": daysAgo(1)}, w.as("acme")).ok().
		want("list.nodes.number", "acme-inv-1").want("viewer.accounts.list.nodes.number", "acme-inv-1")
}

func TestAnInvoiceCursorBelongsToItsFilters(t *testing.T) {
	w := start(t, cached)
	w.invoices("acme", 3, 1)
	filters := []invoiceFilter{{}, {outstanding: new(true)}, {outstanding: new(false)}, {newest: 1}, {oldest: 1}}
	for i, own := range filters {
		if i == 2 { // no invoice is paid, so that list gives no cursor
			continue
		}
		after := fmt.Sprintf("after:%q", w.invoicesOf("acme", own.String()).get("first:1").ok().one("list.pageInfo.endCursor"))
		for j, other := range filters {
			if a := w.invoicesOf("acme", other.String()).get(after); i == j {
				a.ok()
			} else {
				a.fails("INVALID_CURSOR")
			}
		}
	}
}
