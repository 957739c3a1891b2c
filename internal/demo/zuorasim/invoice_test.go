package zuorasim_test

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo/simtest"
	"billinggraph/internal/demo/zuorasim"
)

type invoicePage struct {
	NextPage           string
	Data, InvoiceItems []struct{ ID string }
	InvoiceFiles       []struct{ ID, PDFFileURL string }
	Reasons            []struct{ Code int }
}

func TestObjectQueryPagesByCursorAndRefusesBadParameters(t *testing.T) {
	for _, keyset := range []bool{false, true} {
		s := tenant(zuorasim.Options{KeysetCursors: keyset})
		for i := range 3 {
			s.PutInvoices(zuorasim.Billed("A", fmt.Sprint("I-", i), date(time.April, 1+i), 1))
		}
		list := func(query string, status int) invoicePage {
			return simtest.Decode[invoicePage](t, simtest.Get(t, s, "fixed", "/object-query/invoices?sort[]=invoicedate.DESC&"+query), status)
		}
		next := "pageSize=2&cursor=" + url.QueryEscape(list("pageSize=2", 200).NextPage)
		last := list(next, 200)
		simtest.Equal(t, "last page", fmt.Sprint(last.Data, last.NextPage), "[{"+zuorasim.ID("I-0")+"}]")
		simtest.Equal(t, "no match", simtest.Get(t, s, "fixed", "/object-query/invoices?filter[]=status.EQ:Draft").Body.String(), `{"data":[]}`)
		s.ExpireCursors()
		for _, bad := range []string{next, "pageSize=100", "sort[]=id.ASC", "filter[]=status"} {
			simtest.Equal(t, bad, list(bad, 400).Reasons[0].Code%100, 27)
		}
	}
}

func TestObjectQueryFiltersByDateAndBalanceAndSortsBothWays(t *testing.T) {
	s, numbers := tenant(zuorasim.Options{}), map[string]string{}
	for i, paid := range []int64{0, 10_00, 9_99, 10_01} {
		invoice := zuorasim.Billed("A", strconv.Itoa(i), date(time.April, 1+i), 1)
		invoice.Paid, numbers[invoice.ID] = paid, invoice.Number
		s.PutInvoices(invoice)
	}
	second := date(time.April, 2).Format(time.DateOnly)
	for query, want := range map[string]string{
		"ASC":                                    "0123",
		"DESC&filter[]=balance.GT:0":             "20",
		"ASC&filter[]=balance.LE:0":              "13",
		"DESC&filter[]=invoicedate.LE:" + second: "10",
		"ASC&filter[]=balance.GT:0&filter[]=invoicedate.GE:" + second: "2",
	} {
		got := ""
		for _, row := range simtest.Decode[invoicePage](t, simtest.Get(t, s, "fixed", "/object-query/invoices?sort[]=invoicedate."+query), 200).Data {
			got += numbers[row.ID]
		}
		simtest.Equal(t, query, got, want)
	}
}

func TestObjectQueryHasAPoolOfItsOwn(t *testing.T) {
	s := tenant(zuorasim.Options{MaxConcurrent: 40})
	s.SetOtherCalls(40)
	header := simtest.Get(t, s, "fixed", "/object-query/invoices").Header()
	simtest.Equal(t, "pool and free places", header.Get("Concurrency-Limit-Type")+" "+header.Get("Concurrency-Limit-Remaining"), "Object Query 79")
	s.SetOtherCalls(0)
	s.SetOtherCallsIn(zuorasim.ObjectQueryPool, 80)
	simtest.Equal(t, "Object Query", simtest.Get(t, s, "fixed", "/object-query/invoices").Code, 429)
	simtest.Equal(t, "commitments", simtest.Get(t, s, "fixed", "/commitments/C-1").Code, 200)
}

func TestItemsComeFortyToAPageAndAFileByItsHandle(t *testing.T) {
	s := tenant(zuorasim.Options{})
	s.PutInvoices(zuorasim.Billed("A", "I", date(time.April, 1), 41))
	get := func(path string, status int) invoicePage {
		return simtest.Decode[invoicePage](t, simtest.Get(t, s, "fixed", path), status)
	}
	get("/v1/invoices/I/items?pageSize=41", 400)
	last := get(get("/v1/invoices/I/items?pageSize=40", 200).NextPage, 200)
	simtest.Equal(t, "rows of the last page, and its link", fmt.Sprint(len(last.InvoiceItems), last.NextPage), "1")

	file := get("/v1/invoices/I/files", 200).InvoiceFiles[0]
	get("/v1/files/"+file.ID, 404)
	pdf := simtest.Get(t, s, "fixed", file.PDFFileURL).Body.String()
	_, table, _ := strings.Cut(pdf, "startxref\n")
	simtest.Equal(t, "the end of the file", table, strconv.Itoa(strings.Index(pdf, "xref\n"))+"\n%%EOF\n")
}
