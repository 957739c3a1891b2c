package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/demo/zuorasim"
)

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
			answers = append(answers, w.query(`{invoice(key:"`+globalID(model.KindInvoice, id)+`")`+fields+`}`, caller).String(), fmt.Sprint(w.calls()))
			return append(answers, w.pdf(id, caller).String(), fmt.Sprint(w.calls()))
		}
		if warm := routes(theirs.ID, w.as("victim")); !strings.Contains(warm[0], "victim-inv-0/item") || !strings.Contains(warm[6], "%PDF") {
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
	for _, list := range []func(owner string) connection{
		func(owner string) connection { return w.invoicesOf(owner) },
		func(owner string) connection { return w.invoicesOf(owner, "outstanding:true") },
		func(owner string) connection { return w.itemsOf(owner + "-inv-0") },
	} {
		theirs := list("victim")
		after := fmt.Sprintf("after:%q", theirs.get("first:1", w.as("victim")).ok().one(theirs.path+".pageInfo.endCursor"))
		theirs.get(after, w.as("victim")).ok().want(theirs.path+".totalCount", "3")
		theirs.get(after, w.as("acme")).want(theirs.path, "<nil>")
		list("acme").get(after, w.as("acme")).fails("INVALID_CURSOR")
	}
}

func TestAnAccountThatCannotBeReadDoesNotHideTheTokensOtherAccount(t *testing.T) {
	w := start(t)
	closed, own, theirs := w.invoices("closed", 1, 1)[0], w.invoices("open", 1, 1)[0], w.invoices("victim", 1, 1)[0]
	w.zuora.Intercept(reply("/accounts/closed", 403, ""))
	caller := w.bearer(access.Owning([]string{"closed", "open"}, nil))
	node := func(id string) *response {
		return w.query(`{node(id:"`+globalID(model.KindInvoice, id)+`"){...on Invoice{number}}}`, caller)
	}
	node(own.ID).ok().want("node.number", own.Number)
	w.pdf(own.ID, caller).wantStatus(200)
	for _, id := range []string{closed.ID, theirs.ID, "missing"} { // any of them could be the closed account's
		node(id).fails("UPSTREAM_REJECTED").has(`{"node":null}`)
		w.pdf(id, caller).wantStatus(502)
	}
}

func TestATokenWithThreeHundredAccountsGetsItsPDFs(t *testing.T) {
	w := start(t)
	var accounts []string
	for i := range 300 {
		accounts = append(accounts, w.invoices(fmt.Sprint("a", i), 1, 1)[0].AccountNumber)
	}
	w.pdf("a99-inv-0", w.bearer(access.Owning(accounts, nil))).wantStatus(200)
}
