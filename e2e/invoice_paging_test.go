package e2e

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"billinggraph/internal/demo/zuorasim"
)

func (w *world) invoicesOf(account string, filters ...string) connection {
	return connection{w, `{list:invoices(accountNumber:"` + account + `",` + strings.Join(filters, ",") + ` %s)%s}`, "list"}
}

func (w *world) itemsOf(invoice string) connection {
	return connection{w, `{invoice(key:"` + invoice + `"){list:items(%s)%s}}`, "invoice.list"}
}

// newestFirst is the order of invoices that a client should see.
func newestFirst(a, b zuorasim.Invoice) int {
	return cmp.Or(b.Date.Compare(a.Date), strings.Compare(a.ID, b.ID))
}

func invoiceID(v zuorasim.Invoice) string { return v.ID }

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

// uncounted is the invoices of acme without totalCount, which would read the whole list for each window.
func (w *world) uncounted(filters ...string) connection {
	list := w.invoicesOf("acme", filters...)
	list.query = strings.Replace(list.query, ")%s", ")%.0s"+strings.Replace(window, "totalCount", "", 1), 1)
	return list
}

func TestAWindowNeedsNoCursorThatZuoraGaveEarlier(t *testing.T) {
	for _, keyset := range []bool{false, true} {
		w := start(t, cached, zuorasim.Options{KeysetCursors: keyset})
		want, list := idsOf(w.invoices("acme", 1000, 0), invoiceID), w.uncounted()
		for _, backward := range []bool{false, true} {
			if got := list.walk(100, backward); !slices.Equal(got, want) {
				t.Errorf("backward %v: got %d rows, or another order", backward, len(got))
			}
			w.wantCalls(21) // two for each window, and the account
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

// longHistory gives acme 6,000 invoices, three to a day, and returns them newest first. Seven old ones are unpaid.
func (w *world) longHistory() (all, unpaid []zuorasim.Invoice) {
	for i := range 6000 {
		invoice := zuorasim.Billed("acme", fmt.Sprint("I-", i), today.AddDate(0, 0, -i/3), 1)
		if i < 5300 || i%100 != 0 {
			invoice.Paid, _ = invoice.Total()
		} else {
			unpaid = append(unpaid, invoice)
		}
		all = append(all, invoice)
	}
	w.zuora.PutInvoices(all...)
	slices.SortFunc(all, newestFirst)
	return all, unpaid
}

func TestWhatIsOwedOnALongHistoryTakesTwoCalls(t *testing.T) {
	w := start(t)
	_, unpaid := w.longHistory()
	w.query(`{viewer{accounts{invoices(outstanding:true){totalCount nodes{vendorId}}}}}`, w.as("acme")).ok().
		want("viewer.accounts.invoices.totalCount", "7").want("viewer.accounts.invoices.nodes.vendorId", idsOf(unpaid, invoiceID)...)
	w.wantCalls(2)
}

func TestAnyWindowOfALongHistoryTakesAtMostFourCalls(t *testing.T) {
	w := start(t)
	all, _ := w.longHistory()
	for _, filter := range []invoiceFilter{{}, {outstanding: new(false), newest: 1500, oldest: 1900}} {
		list, want := w.uncounted(filter.String()), idsOf(filter.apply(all), invoiceID)
		for _, backward := range []bool{false, true} {
			for cursor, done := "", 0; done < len(want); done += 100 {
				arguments, edge, from, to := "first:100,after:%q", "endCursor", done, min(done+100, len(want))
				if backward {
					arguments, edge, from, to = "last:100,before:%q", "startCursor", len(want)-to, len(want)-from
				}
				cursor = list.get(fmt.Sprintf(arguments, cursor)).ok().want("list.edges.node.vendorId", want[from:to]...).one("list.pageInfo." + edge)
				w.wantCalls(3)
			}
		}
	}

	// The dearest window starts at an invoice that is gone, on a replica that does not know the account yet.
	cursor := w.uncounted().get("last:100").ok().one("list.pageInfo.startCursor")
	for i := 5898; i <= 5900; i++ {
		all[i].Status = zuorasim.Draft
	}
	w.zuora.PutInvoices(all[5898:5901]...)
	w.calls()
	w.replica(nil).uncounted().get(fmt.Sprintf("last:100,before:%q", cursor)).ok().
		want("list.edges.node.vendorId", idsOf(all[5798:5898], invoiceID)...).want("list.pageInfo.hasNextPage", "true")
	w.wantCalls(4)
}

func TestCountingTooManyInvoicesSaysWhatToDropOrNarrow(t *testing.T) {
	w := start(t)
	w.invoices("acme", 1, 0)
	var page atomic.Int32
	endless := rewriting("/invoices", func(_ *http.Request, body string) string {
		n := int(page.Add(1))
		return strings.NewReplacer(`{"data"`, fmt.Sprintf(`{"nextPage":"%d","data"`, n), `"id":"`, fmt.Sprintf(`"id":"%d`, n),
			today.Format(time.DateOnly), today.AddDate(0, 0, -n).Format(time.DateOnly)).Replace(body)
	})
	w.zuora.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		endless(out, r, http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) { ignoring("cursor")(out, r, next) }))
	})
	w.query(`{invoices(accountNumber:"acme",first:0){totalCount}}`).fails("TOO_COMPLEX", "leave out totalCount", "startDate")
}
