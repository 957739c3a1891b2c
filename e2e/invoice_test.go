package e2e

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/demo/zuorasim"
)

// invoices gives an account n posted invoices, numbered account-inv-0 and on, each a day older than the one before.
func (w *world) invoices(account string, n, items int) []zuorasim.Invoice {
	all := make([]zuorasim.Invoice, n)
	for i := range all {
		all[i] = zuorasim.Billed(account, fmt.Sprint(account, "-inv-", i), today.AddDate(0, 0, -i), items)
	}
	w.zuora.PutInvoices(all...)
	return all
}

// billing makes an invoice's first item the true-up of a commitment's first period.
func billing(invoice zuorasim.Invoice, c zuorasim.Commitment) zuorasim.Invoice {
	item := &invoice.Items[0]
	item.Type, item.CommitmentID, item.CommitmentPeriodID = "CommitmentTrueUp", c.ID, c.Periods[0].ID
	return invoice
}

// invoiceWith has Zuora send the invoice "I" of the account acme with these fields.
func (w *world) invoiceWith(fields string) {
	w.zuora.Intercept(reply("/invoices/I", 200, `{"id":"I","status":"Posted","accountId":"`+zuorasim.ID("account/acme")+`"`+fields+`}`))
}

func TestAnInvoicesStatusAndPaymentURLFollowItsBalance(t *testing.T) {
	w := start(t)
	w.commitments("acme", 1, 1)
	const link = "https://pay.example.com/1"
	for fields, want := range map[string][2]string{
		`"balance":0.001,"dueDate":"2001-01-01"`:             {"OVERDUE", link},
		`"balance":"5","dueDate":"2999-01-01"`:               {"OPEN", link},
		`"balance":5`:                                        {"OPEN", link},
		`"balance":0.00,"dueDate":"2001-01-01"`:              {"SETTLED", "<nil>"},
		`"balance":-0.0`:                                     {"SETTLED", "<nil>"},
		`"balance":-5,"dueDate":"2001-01-01"`:                {"SETTLED", "<nil>"},
		`"balance":5,"reversed":true,"dueDate":"2001-01-01"`: {"REVERSED", "<nil>"},
		`"balance":0,"reversed":"true"`:                      {"REVERSED", "<nil>"},
		`"dueDate":"2001-01-01"`:                             {"<nil>", "<nil>"},
		`"balance":5,"paymentLink":"javascript:alert(1)"`:    {"OPEN", "<nil>"},
	} {
		w.invoiceWith(`,"paymentLink":"` + link + `",` + fields)
		w.query(`{invoice(key:"I"){status paymentUrl}}`, w.as("acme")).ok().want("invoice.status", want[0]).want("invoice.paymentUrl", want[1])
	}
}

func TestAnInvoiceIsOverdueFromTheTenantsNextDay(t *testing.T) {
	const query = `{invoices(accountNumber:"acme"){nodes{status}}}`
	for _, name := range []string{"Etc/GMT+12", "Pacific/Kiritimati"} {
		zone, err := time.LoadLocation(name)
		if err != nil {
			t.Fatal(err)
		}
		onFakeClock(t, func(t *testing.T) {
			evening := sleepUntilAlmostMidnight(zone)
			w := start(t, env{"ZUORA_TIME_ZONE": name})
			both := w.invoices("acme", 2, 1)
			both[0].DueDate, both[1].DueDate = evening, evening.AddDate(0, 0, -1)
			w.zuora.PutInvoices(both...)
			w.query(query).ok().want("invoices.nodes.status", "OPEN", "OVERDUE")
			time.Sleep(time.Minute)
			w.query(query).ok().want("invoices.nodes.status", "OVERDUE", "OVERDUE")
		})
	}
}

func TestAmountsAreInTheInvoicesCurrencyOrElseTheAccounts(t *testing.T) {
	w := start(t)
	all := w.invoices("acme", 2, 1)
	all[0].Currency, all[1].Currency = "JPY", ""
	w.zuora.PutInvoices(all...)
	w.query(`{l:invoices(accountNumber:"acme"){nodes{amount{amount currencyCode} items{nodes{amount{amount currencyCode}}}}}}`, w.as("acme")).ok().
		want("l.nodes.amount.amount", "1000", "10.00").want("l.nodes.amount.currencyCode", "JPY", "USD").
		want("l.nodes.items.nodes.amount.amount", "1000", "10.00").want("l.nodes.items.nodes.amount.currencyCode", "JPY", "USD")

	w.zuora.Intercept(reply("/items", 200, `{"success":true,"invoiceItems":[{"id":"a","chargeAmount":"-9007199254740993.01","taxAmount":null,
		"quantity":"1.50","processingType":"Surcharge","chargeName":7,"serviceEndDate":"","commitmentId":null}]}`))
	w.query(`{invoice(key:"acme-inv-1"){items{nodes{amount{amount} taxAmount{amount} quantity type name serviceEndDate commitment{id}}}}}`).is(`{"invoice":{"items":{"nodes":[` +
		`{"amount":{"amount":"-9007199254740993.01"},"taxAmount":null,"quantity":"1.5","type":"UNRECOGNIZED","name":"7","serviceEndDate":null,"commitment":null}]}}}`)
}

func TestTheNewestInvoicesCostOneCallOnceTheAccountIsKnown(t *testing.T) {
	w := start(t)
	w.invoices("acme", 250, 3)
	w.query(`{commitment(key:"none"){id}}`).ok() // until its first response, the pool of items allows four calls at once
	const query = `{viewer{accounts{invoices(first:12){pageInfo{hasNextPage} nodes{number status amount{amount} %s}}}}}`
	screen := func(more string) func() { return func() { w.query(fmt.Sprintf(query, more), w.as("acme")).ok() } }
	w.wantRoundTrips([]int{1, 1}, screen(""))
	w.wantRoundTrips([]int{1}, screen(""))
	w.wantRoundTrips([]int{1, 12}, screen("items{totalCount nodes{name}}"))
	w.wantRoundTrips([]int{1}, func() { w.query(`{invoice(key:"acme-inv-7"){accountNumber}}`, w.as("acme")).ok() })

	w.query(`{invoices(accountNumber:"acme",last:1){totalCount}}`).is(`{"invoices":{"totalCount":250}}`)
	w.wantCalls(3)
}

func TestTheItemsOfManyInvoicesShareTheirCommitmentAndItsPeriods(t *testing.T) {
	w := start(t)
	c := w.commitments("acme", 1, 12)[0]
	for _, invoice := range w.invoices("acme", 5, 1) {
		w.zuora.PutInvoices(billing(invoice, c))
	}
	w.query(`{commitment(key:"none"){id}}`).ok() // until its first response, the pool of items allows four calls at once
	w.wantRoundTrips([]int{1, 1, 5, 2}, func() {
		w.query(`{l:invoices(accountNumber:"acme"){nodes{items{nodes{commitmentPeriod{vendorId}}}}}}`, w.as("acme")).ok().
			want("l.nodes.items.nodes.commitmentPeriod.vendorId", slices.Repeat([]string{c.Periods[0].ID}, 5)...)
	})
}

func TestATenantWithNoPermissionForInvoicesKeepsEverythingElse(t *testing.T) {
	for _, as200 := range []bool{false, true} {
		w := start(t, oauth, zuorasim.Options{RefuseInvoices: true, ErrorsAs200: as200})
		w.commitments("acme", 1, 1)
		for range 12 { // more than would open a breaker
			w.query(`{viewer{accounts{invoices{totalCount} commitments{totalCount}}} invoice(key:"I"){id}}`, w.as("acme")).fails("UPSTREAM_REJECTED", "permission").
				has(`{"viewer":{"accounts":[{"invoices":null,"commitments":{"totalCount":1}}]},"invoice":null}`)
		}
		w.pdf("I").wantStatus(502).fails("UPSTREAM_REJECTED")
	}
}

func TestAnInvoiceResponseThatMakesNoSenseIsAnError(t *testing.T) {
	w := start(t)
	w.invoices("acme", 1, 1)
	const query = `{invoices(accountNumber:"acme"){nodes{items{totalCount}}} invoice(key:"acme-inv-0"){id}}`
	for _, c := range []struct {
		path       string
		status     int
		body, code string
	}{
		{"/invoices", 200, `{}`, "UPSTREAM_INVALID"},
		{"/invoices", 200, zuoraError(50000027, "Bad parameter."), "UPSTREAM_REJECTED"},
		{"/invoices", 404, zuoraError(50000040, "Cannot find it."), "UPSTREAM_REJECTED"},
		{"/acme-inv-0", 200, `{}`, "UPSTREAM_INVALID"},
		{"/acme-inv-0", 200, `{"id":"I","invoiceNumber":"another","accountId":"A","status":"Posted"}`, "UPSTREAM_INVALID"},
		{"/acme-inv-0", 404, zuoraError(50000040, "The endpoint /object-query does not exist."), "UPSTREAM_REJECTED"},
		{"/acme-inv-0", 404, `<html>`, "UPSTREAM_REJECTED"},
		{"/items", 200, `{"success":true}`, "UPSTREAM_INVALID"},
		{"/items", 200, `{"invoiceItems":[{"id":"a"}],"nextPage":"more"}`, "UPSTREAM_INVALID"},
		{"/items", 200, `{"invoiceItems":[{"id":"a","chargeAmount":"ten"}]}`, "UPSTREAM_INVALID"},
	} {
		w.zuora.Intercept(reply(c.path, c.status, c.body))
		w.query(query).fails(c.code)
	}
	w.replica(env{"ZUORA_BASE_URL": "", "ZUORA_TOKEN": ""}).query(query).fails("NOT_CONFIGURED")
}

func TestAnInvoiceIsFoundByItsOwnIDAndByANumberThatLooksLikeOne(t *testing.T) {
	w := start(t)
	own := w.invoices("acme", 1, 1)[0]
	lookalike := globalID(model.KindInvoice, "no such invoice")
	w.zuora.PutInvoices(zuorasim.Billed("acme", lookalike, today, 1))
	const query = `query($key:String!){invoice(key:$key){number}}`
	id := w.query(`{invoice(key:"acme-inv-0"){id}}`).ok().one("invoice.id")
	for key, number := range map[string]string{id: own.Number, lookalike: lookalike, globalID(model.KindCommitment, own.ID): "<nil>"} {
		w.query(query, vars{"key": key}, w.as("acme")).ok().want("invoice.number", number)
	}
}
