package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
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
	for _, name := range []string{"Etc/GMT+12", "Pacific/Kiritimati"} { // one of them has another day than UTC
		w := start(t, env{"ZUORA_TIME_ZONE": name})
		now := time.Now().In(w.Config.ZuoraTimeZone)
		both := w.invoices("acme", 2, 1)
		both[0].DueDate, both[1].DueDate = now, now.AddDate(0, 0, -1)
		w.zuora.PutInvoices(both...)
		a := w.query(`{invoices(accountNumber:"acme"){nodes{status}}}`).ok()
		if time.Now().In(w.Config.ZuoraTimeZone).Day() == now.Day() { // else midnight has come between
			a.want("invoices.nodes.status", "OPEN", "OVERDUE")
		}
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
	w.wantRoundTrips([]int{1, 1, 5, 2}, func() {
		w.query(`{l:invoices(accountNumber:"acme"){nodes{items{nodes{commitmentPeriod{vendorId}}}}}}`, w.as("acme")).ok().
			want("l.nodes.items.nodes.commitmentPeriod.vendorId", slices.Repeat([]string{c.Periods[0].ID}, 5)...)
	})
}

func TestObjectQuerysOwnConcurrencyIsNotTakenForTheTenants(t *testing.T) {
	w := start(t, zuorasim.Options{MaxConcurrent: 40})
	w.invoices("acme", 10, 1)
	w.zuora.SetOtherCalls(36)
	w.zuora.SetLatency(5 * time.Millisecond)
	w.zuora.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if strings.Contains(r.URL.Path, "/object-query/") {
			out.Header().Set("Concurrency-Limit-Remaining", "79")
		}
		next.ServeHTTP(out, r)
	})
	w.query(`{commitment(key:"C"){id}}`).ok()
	w.query(`{invoices(accountNumber:"acme"){nodes{items{totalCount}}}}`).ok()
	if w.zuora.Throttled() > 0 {
		t.Errorf("%d calls got a 429", w.zuora.Throttled())
	}
}

func TestAStrangersInvoiceADraftAndAMissingOneLookAlike(t *testing.T) {
	for name, vendor := range map[string]interceptor{
		"faithful": faithful,
		"with an unreadable amount": rewriting("", func(_ *http.Request, body string) string {
			return strings.Replace(body, `"amount":10`, `"amount":"ten"`, 1)
		}),
		"with a bare 404": rewriting("", func(_ *http.Request, body string) string { return strings.Replace(body, `"reasons"`, `"x"`, 1) }),
		"with no accounts": func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			reply("/accounts/acme", 403, "")(out, r, next)
		},
	} {
		w := start(t, cached)
		theirs, own := w.invoices("victim", 1, 1)[0], w.invoices("acme", 3, 1)
		own[0].Status, own[1].Status = zuorasim.Draft, "Canceled"
		w.zuora.PutInvoices(own...)
		routes := func(id string, caller header) (answers []string) {
			const fields = `{number items{nodes{name}}}`
			for _, query := range []string{`{invoice(key:"` + id + `")` + fields + `}`, `{node(id:"` + globalID(model.KindInvoice, id) + `"){...on Invoice` + fields + `}}`} {
				answers = append(answers, w.query(query, caller).String(), fmt.Sprint(w.calls()))
			}
			return append(answers, w.pdf(id, caller).String(), fmt.Sprint(w.calls()))
		}
		if warm := routes(theirs.ID, w.as("victim")); !strings.Contains(warm[0], "victim-inv-0/item") || !strings.Contains(warm[4], "%PDF") {
			t.Fatalf("the owner gets %v", warm)
		}
		routes(theirs.ID, nil)
		w.zuora.Intercept(vendor)
		for _, caller := range []header{w.as("acme"), w.as("unknown to Zuora"), w.bearer(access.Caller{})} {
			routes("only to look up the account", caller)
			missing := routes(zuorasim.ID("missing"), caller)
			for _, id := range []string{theirs.ID, theirs.Number, own[0].ID, own[1].Number} {
				if got := routes(id, caller); !slices.Equal(got, missing) {
					t.Errorf("Zuora %s: %s gives\n%q\nbut a missing invoice\n%q", name, id, got, missing)
				}
			}
		}
	}
}

func TestADraftIsHiddenFromStaffAndFromLists(t *testing.T) {
	w := start(t, cached)
	all := w.invoices("acme", 2, 1)
	w.pdf(all[0].ID).wantStatus(200)
	all[0].Status = zuorasim.Draft
	w.zuora.PutInvoices(all[0])
	w.pdf(all[0].ID).wantStatus(404)
	w.query(`{invoice(key:"` + all[0].ID + `"){id} invoices(accountNumber:"acme"){totalCount nodes{number}}}`).
		is(`{"invoice":null,"invoices":{"totalCount":1,"nodes":[{"number":"acme-inv-1"}]}}`)
}

func TestAnInvoiceFilterThatZuoraIgnoresShowsNobodysRows(t *testing.T) {
	w := start(t)
	w.invoices("victim", 1, 1)
	all := w.invoices("acme", 2, 1)
	all[0].Status = zuorasim.Draft
	w.zuora.PutInvoices(all[0])
	for _, ignored := range []string{"accountid.EQ", "status.EQ"} {
		w.zuora.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			r.URL.RawQuery = strings.Replace(r.URL.RawQuery, ignored, "other.EQ", 1)
			next.ServeHTTP(out, r)
		})
		for _, caller := range []header{w.as("acme"), nil} {
			w.query(`{invoices(accountNumber:"acme",first:0){totalCount}}`, caller).fails("UPSTREAM_INVALID").has(`{"invoices":null}`)
		}
	}
}

func TestOnlyAnAccountsOwnNumberLeadsToItsInvoices(t *testing.T) {
	w := start(t)
	w.invoices("victim", 1, 1)
	const query = `query($account:String!){invoices(accountNumber:$account){totalCount} invoice(key:"victim-inv-0"){id}}`
	for _, account := range []string{zuorasim.ID("account/victim"), "..", "victim?", "victim/"} {
		w.query(query, vars{"account": account}, w.as(account)).is(`{"invoices":null,"invoice":null}`)
	}
	w.zuora.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		r.URL.Path = strings.Replace(r.URL.Path, "/accounts/acme", "/accounts/victim", 1)
		next.ServeHTTP(out, r)
	})
	w.query(query, vars{"account": "acme"}, w.as("acme")).fails("UPSTREAM_INVALID").has(`{"invoices":null,"invoice":null}`)
}

func TestAnItemDoesNotLeadToAnotherAccountsCommitment(t *testing.T) {
	w := start(t, cached)
	theirs, own := w.commitments("victim", 1, 1)[0], w.commitments("acme", 1, 1)[0]
	own.Periods = theirs.Periods // an item may also name our commitment with their period
	all := w.invoices("acme", 2, 1)
	w.zuora.PutInvoices(billing(all[0], theirs), billing(all[1], own))
	const query, item = `{l:invoices(accountNumber:"acme"){nodes{items{nodes{commitment{number} commitmentPeriod{vendorId}}}}}}`, "l.nodes.items.nodes."
	w.query(query).ok().want(item+"commitment.number", "victim-0", "acme-0").want(item+"commitmentPeriod.vendorId", theirs.Periods[0].ID, "<nil>")
	w.query(query, w.as("acme")).ok().want(item+"commitment.number", "<nil>", "acme-0").want(item+"commitmentPeriod.vendorId", "<nil>", "<nil>")
}

func TestACursorOfSomeoneElsesInvoicesOrItemsLeadsNowhere(t *testing.T) {
	w := start(t, cached)
	w.invoices("victim", 3, 3)
	w.invoices("acme", 3, 3)
	for _, list := range []func(owner string) connection{w.invoicesOf, func(owner string) connection { return w.itemsOf(owner + "-inv-0") }} {
		theirs := list("victim")
		after := fmt.Sprintf("after:%q", theirs.get("first:1", w.as("victim")).ok().one(theirs.path+".pageInfo.endCursor"))
		theirs.get(after, w.as("victim")).ok().want(theirs.path+".totalCount", "3")
		theirs.get(after, w.as("acme")).want(theirs.path, "<nil>")
		list("acme").get(after, w.as("acme")).fails("INVALID_CURSOR")
	}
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
