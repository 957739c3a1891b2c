package e2e

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"billinggraph/internal/demo/zuorasim"
)

func (w *world) invoicesOf(account string) connection {
	return connection{w, `{list:invoices(accountNumber:"` + account + `",%s)%s}`, "list"}
}

func (w *world) itemsOf(invoice string) connection {
	return connection{w, `{invoice(key:"` + invoice + `"){list:items(%s)%s}}`, "invoice.list"}
}

// newestFirst is the order of invoices that a client should see.
func newestFirst(a, b zuorasim.Invoice) int {
	return cmp.Or(b.Date.Compare(a.Date), strings.Compare(a.ID, b.ID))
}

func invoiceID(v zuorasim.Invoice) string { return v.ID }

func TestInvoiceWindowsMatchAPlainSliceWhileInvoicesArePostedAndUnposted(t *testing.T) {
	for seed := range 8 {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		w := start(t, zuorasim.Options{KeysetCursors: seed%2 == 0})
		days := []int{1, 3, 40, 400}[seed/2] // from one long tie to hardly any
		var posted []zuorasim.Invoice
		post := func() {
			invoice := zuorasim.Billed("acme", fmt.Sprint(random.Uint64()), today.AddDate(0, 0, -random.IntN(days)), 0)
			w.zuora.PutInvoices(invoice)
			at, _ := slices.BinarySearchFunc(posted, invoice, newestFirst)
			posted = slices.Insert(posted, at, invoice)
		}
		for range 198 + random.IntN(3)*33 {
			post()
		}
		for _, backward := range []bool{false, true} {
			var cursor string
			var anchor zuorasim.Invoice // the row that cursor marks, which may be a draft by now
			for {
				for range random.IntN(4) {
					post()
				}
				if random.IntN(2) == 0 {
					at, _ := slices.BinarySearchFunc(posted, anchor, newestFirst)
					at = []int{min(at, len(posted)-1), random.IntN(len(posted))}[random.IntN(2)]
					posted[at].Status = zuorasim.Draft
					w.zuora.PutInvoices(posted[at])
					posted = slices.Delete(posted, at, at+1)
				}
				size := 1 + random.IntN(100)
				at, found := slices.BinarySearchFunc(posted, anchor, newestFirst) // the zero invoice sorts last
				from, to, arguments := max(0, at-size), at, fmt.Sprintf("last:%d,before:%q", size, cursor)
				if !backward {
					if from = at; cursor == "" {
						from = 0
					} else if found {
						from++
					}
					to, arguments = min(len(posted), from+size), fmt.Sprintf("first:%d,after:%q", size, cursor)
				}
				a := w.invoicesOf("acme").get(arguments, w.as("acme")).ok().
					want("list.edges.node.vendorId", idsOf(posted[from:to], invoiceID)...).want("list.totalCount", fmt.Sprint(len(posted))).
					want("list.pageInfo.hasPreviousPage", fmt.Sprint(from > 0)).want("list.pageInfo.hasNextPage", fmt.Sprint(to < len(posted)))
				if t.Failed() {
					t.Fatalf("seed %d, %s", seed, arguments)
				}
				if backward && from == 0 || !backward && to == len(posted) {
					break
				}
				if cursor, anchor = a.one("list.pageInfo.endCursor"), posted[to-1]; backward {
					cursor, anchor = a.one("list.pageInfo.startCursor"), posted[from]
				}
			}
		}
	}
}

func TestItemsPageBothWaysAndAreCounted(t *testing.T) {
	w := start(t)
	for _, n := range []int{0, 1, 40, 41, 80, 100, 250} {
		invoice := w.invoices(fmt.Sprint("has", n), 1, n)[0]
		w.itemsOf(invoice.ID).wantWalk(idsOf(invoice.Items, func(item zuorasim.Item) string { return item.ID }))
		w.itemsOf(invoice.ID).get("first:1").ok().want("invoice.list.totalCount", fmt.Sprint(n))
	}
	w.calls()
	w.query(`{invoice(key:"has250-inv-0"){items(first:39){pageInfo{hasNextPage}}}}`).ok().want("invoice.items.pageInfo.hasNextPage", "true")
	w.wantCalls(2)
}

func TestAnInvoicePostedBetweenAnyTwoReadsNeitherRepeatsNorSkipsARow(t *testing.T) {
	w := start(t)
	want := idsOf(w.invoices("acme", 320, 0), invoiceID)
	var calls atomic.Int32
	w.zuora.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		n := int(calls.Add(1))
		w.zuora.PutInvoices(zuorasim.Billed("acme", fmt.Sprint("new", n), today.AddDate(0, 0, n), 0))
		next.ServeHTTP(out, r)
	})
	for _, backward := range []bool{false, true} {
		if got := w.invoicesOf("acme").walk(70, backward); len(got) < len(want) || !slices.Equal(got[len(got)-len(want):], want) {
			t.Errorf("backward %v: %d rows do not end with the first 320", backward, len(got))
		}
	}
}

// uncounted is invoicesOf without totalCount, which would read the whole list for each window.
func (w *world) uncounted(account string) connection {
	list := w.invoicesOf(account)
	list.query = strings.Replace(list.query, ")%s", ")%.0s"+strings.Replace(window, "totalCount", "", 1), 1)
	return list
}

func TestCachedPagesLeadToAWindowEvenOnceTheirCursorsHaveExpired(t *testing.T) {
	for _, keyset := range []bool{false, true} {
		w := start(t, cached, zuorasim.Options{KeysetCursors: keyset})
		want, list := idsOf(w.invoices("acme", 1000, 0), invoiceID), w.uncounted("acme")
		for _, backward := range []bool{false, true} {
			if got := list.walk(100, backward); !slices.Equal(got, want) {
				t.Errorf("backward %v: got %d rows, or another order", backward, len(got))
			}
			w.wantCalls(45) // from the first page each time, it would be 65
		}
		cursor := list.get("last:100").ok().one("list.pageInfo.startCursor")
		w.zuora.ExpireCursors()
		list.get(fmt.Sprintf("last:99,before:%q", cursor)).ok().want("list.edges.node.vendorId", want[801:900]...)
	}
}

func TestInvoicesThatZuoraDoesNotSortAreSortedHereOrRefused(t *testing.T) {
	w := start(t)
	w.zuora.Intercept(ignoring("sort[]"))
	w.invoicesOf("few").wantWalk(idsOf(w.invoices("few", 99, 0), invoiceID))
	w.invoices("many", 100, 0)
	w.invoicesOf("many").get("first:1").fails("UPSTREAM_INVALID", "newest first")
}
