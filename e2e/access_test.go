package e2e

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/demo/zuorasim"
)

// rootProbes returns, by root field, queries that reach for an owner's records. Each selects
// the owner's name, so "the response holds the name" means that something got through.
func rootProbes(owner string, nodes map[string]string) map[string][]string {
	const (
		commitment   = `{accountNumber}`
		row          = `{commitment{accountNumber}}`
		invoice      = `{accountNumber items{nodes{name commitment` + commitment + ` commitmentPeriod` + row + `}}}`
		subscription = `{customer{name}}`
		period       = `{subscription{customer{name}}}`
		anyNode      = `{...on Commitment` + commitment + `...on CommitmentPeriod` + row + `...on CommitmentSchedule` + row + `...on CommitmentBalance` + row +
			`...on Invoice` + invoice + `...on Subscription` + subscription + `...on SubscriptionPeriod` + period + `...on Customer{name}}`
	)
	list := func(field, node string) string { return field + `{totalCount nodes` + node + `}` }
	s, p, c := nodes["Subscription"], nodes["SubscriptionPeriod"], nodes["Customer"]
	probes := map[string][]string{
		"viewer":      {`viewer{accounts{` + list("commitments", commitment) + list("invoices", invoice) + `} customers{` + list("subscriptions", subscription) + `}}`},
		"commitment":  {`commitment(key:"` + owner + `-0")` + commitment, `commitment(key:"` + zuorasim.ID(owner+"-0") + `")` + commitment},
		"commitments": {list(`commitments(accountNumber:"`+owner+`")`, commitment)},
		"commitmentPeriods": {list(fmt.Sprintf(`commitmentPeriods(accountNumber:%q,startDate:%q,endDate:%q)`,
			owner, termStart.Format(time.DateOnly), today.Format(time.DateOnly)), row)},
		"invoice": {`invoice(key:"` + owner + `-inv-0")` + invoice, `invoice(key:"` + zuorasim.ID(owner+"-inv-0") + `")` + invoice,
			`invoice(key:"` + nodes["Invoice"] + `")` + invoice},
		"invoices": {list(`invoices(accountNumber:"`+owner+`")`, invoice),
			list(`invoices(accountNumber:"`+owner+`",outstanding:true,startDate:"2020-01-01",endDate:"2999-01-01",last:5)`, invoice)},
		"subscription": {`subscription(id:"` + s + `")` + subscription, `subscription(id:"` + uuid(owner+"-0") + `")` + subscription},
		"subscriptions": {list(`subscriptions`, subscription), list(`subscriptions(ids:["`+s+`"])`, subscription),
			list(`subscriptions(customerIds:["`+c+`"])`, subscription), list(`subscriptions(customerIds:["`+strings.ToUpper(uuid(owner))+`"])`, subscription)},
		"subscriptionPeriod": {`subscriptionPeriod(id:"` + p + `")` + period},
		"subscriptionPeriods": {list(`subscriptionPeriods`, period), list(`subscriptionPeriods(ids:["`+p+`"])`, period),
			list(`subscriptionPeriods(subscriptionIds:["`+s+`"])`, period), list(`subscriptionPeriods(ids:["`+p+`"],subscriptionIds:["`+s+`"])`, period)},
		"customer": {`customer(id:"` + c + `"){name}`},
	}
	for _, id := range nodes {
		probes["node"] = append(probes["node"], `node(id:"`+id+`")`+anyNode)
		probes["nodes"] = append(probes["nodes"], `nodes(ids:["`+id+`"])`+anyNode)
	}
	return probes
}

// everyRecord is everyNode with an invoice, whose item names the owner's commitment.
func (w *world) everyRecord(owner string) map[string]string {
	nodes, invoice := w.everyNode(owner), w.invoices(owner, 1, 1)[0]
	w.zuora.PutInvoices(billing(invoice, w.commitments(owner, 1, 12)[0]))
	nodes["Invoice"] = globalID(model.KindInvoice, invoice.ID)
	return nodes
}

func TestDeferNeverShowsSomeoneElsesRecord(t *testing.T) {
	w := start(t, cached)
	theirs, own := w.subscriptions("victim", 1, 1)[0], w.commitments("acme", 1, 1)[0]
	own.ChildCommitments = []string{w.commitments("victim", 1, 1)[0].Number}
	w.zuora.Put(own)
	for query, want := range map[string]string{
		`{subscription(id:"` + theirs.ID + `"){...@defer{vendorId}} ...@defer{__typename}}`:     `"subscription":null`,
		`{commitment(key:"acme-0"){childCommitments{...@defer{number}} ...@defer{__typename}}}`: `"childCommitments":[null]`,
	} {
		for range 100 { // either part may be the one that runs the resolver
			if got := w.query(query, w.as("acme"), mobile); !strings.Contains(got.body, want) || strings.Contains(got.body, "victim") || strings.Contains(got.body, theirs.ID) {
				t.Fatalf("%s\ngives %v", query, got)
			}
		}
	}
}

func TestAVendorThatIgnoresItsFiltersLeaksNothing(t *testing.T) {
	w := start(t, cached)
	nodes := w.everyRecord("other")
	victim := w.everyRecord("victim")
	w.sureCart.Intercept(ignoring("ids[]", "customer_ids[]", "subscription_ids[]", "expand[]"))
	w.zuora.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		swap := strings.NewReplacer("other", "victim", zuorasim.ID("other-0"), zuorasim.ID("victim-0"),
			zuorasim.ID("account/other"), zuorasim.ID("account/victim"))
		if r.URL.RawQuery = swap.Replace(r.URL.RawQuery); strings.HasSuffix(r.URL.Path, "/schedules") {
			r.URL.Path = swap.Replace(r.URL.Path)
		}
		next.ServeHTTP(out, r)
	})
	fresh := header{"Cache-Control": "no-cache"}
	for _, probe := range slices.Concat(slices.Collect(maps.Values(rootProbes("other", nodes)))...) {
		a := w.query("{"+probe+"}", w.as("other"), fresh)
		if strings.Contains(a.body, "victim") || slices.ContainsFunc(slices.Collect(maps.Values(victim)), func(id string) bool { return strings.Contains(a.body, id) }) {
			t.Errorf("%s leaks: %v", probe, a)
		}
	}
	for _, probe := range []string{`subscriptions{totalCount}`, `subscriptionPeriods{totalCount}`, `commitments(accountNumber:"other"){totalCount}`,
		`commitment(key:"other-0"){periods{totalCount}}`, `commitment(key:"other-0"){schedules{totalCount}}`, `invoices(accountNumber:"other"){totalCount}`} {
		w.query("{"+probe+"}", w.as("other"), fresh).fails("UPSTREAM_INVALID")
	}
}

func TestNamingSomeoneElseOrAStaffFieldIsForbidden(t *testing.T) {
	w := start(t, cached)
	w.everyNode("acme")
	w.calls()
	w.query(`{commitments(accountNumber:"victim"){totalCount} subscriptions(customerIds:["`+uuid("acme")+`","`+uuid("victim")+`"]){totalCount}}`, w.as("acme")).
		fails("FORBIDDEN").has(`{"commitments":null,"subscriptions":null}`)
	w.wantCalls(0)
	const query = `{commitment(key:"acme-0"){number customFields accounting{isUnbilled} eligibleAccountConditions{expression}} subscriptions{nodes{metadata}}}`
	w.query(query).ok()
	if a := w.query(query, w.as("acme")).fails("FORBIDDEN", "staff").want("commitment.number", "acme-0"); len(a.Errors) != 4 {
		t.Errorf("want an error for each staff field: %v", a)
	}
}

func TestALinkOrAForgedIDDoesNotLeadToSomeoneElse(t *testing.T) {
	w := start(t)
	own, victim := w.commitments("acme", 2, 1), w.commitments("victim", 1, 1)[0]
	own[0].ChildCommitments = []string{"victim-0", "gone", "acme-1"}
	w.zuora.Put(own[0])
	w.query(`{commitment(key:"acme-0"){childCommitments{number}}}`, w.as("acme")).is(`{"commitment":{"childCommitments":[null,null,{"number":"acme-1"}]}}`)
	for _, parent := range []string{own[0].ID, victim.ID} {
		for _, kind := range []model.Kind{model.KindCommitmentPeriod, model.KindCommitmentBalance} {
			forged := model.GlobalID{Kind: kind, VendorID: victim.Periods[0].ID, Parent: parent}
			w.query(`{node(id:"`+forged.String()+`"){id}}`, w.as("acme")).is(`{"node":null}`)
		}
	}
}

func TestAnExpandedLinkDoesNotLeadToSomeoneElse(t *testing.T) {
	w := start(t)
	w.sureCart.Intercept(reply("/subscriptions", 200, fmt.Sprintf(`{"pagination":{"count":1},"data":[{"id":%q,"customer":%q,"current_period":{"id":%q,"subscription":%q}}]}`,
		uuid("acme-0"), uuid("acme"), uuid("period"), uuid("victim-0"))))
	query := `{subscription(id:"` + uuid("acme-0") + `"){currentPeriod{vendorId}}}`
	w.query(query).ok().want("subscription.currentPeriod.vendorId", uuid("period"))
	w.query(query, w.as("acme")).is(`{"subscription":{"currentPeriod":null}}`)
}

func TestACursorDoesNotBetraySomeoneElsesRow(t *testing.T) {
	w := start(t)
	own, theirs := w.subscriptions("acme", 1, 1)[0], w.subscriptions("victim", 1, 1)[0]
	query := fmt.Sprintf(`{subscriptions(ids:[%q,%q]){edges{cursor}} subscriptionPeriods(ids:[%q,%q]){edges{cursor}}}`, own.ID, theirs.ID, own.Periods[0].ID, theirs.Periods[0].ID)
	before := w.query(query, w.as("acme")).ok()
	w.sureCart.Remove(theirs.ID)
	w.query(query, w.as("acme")).is(string(before.Data))
}

func TestARecordWithNoOwnerIsForStaffOnly(t *testing.T) {
	w := start(t)
	w.commitmentWith(`"accountNumber":""`)
	blank := w.bearer(access.Caller{Accounts: []string{"", " "}, Customers: []string{"", "*"}})
	w.query(`{commitment(key:"C"){vendorId}}`).is(`{"commitment":{"vendorId":"C"}}`)
	w.query(`{commitment(key:"C"){vendorId} subscriptions{totalCount}}`, blank).is(`{"commitment":null,"subscriptions":{"totalCount":0}}`)

	w.commitments("acme", 1, 1)
	w.zuora.Intercept(reply("/periods", 200, `{"total":1,"periods":[{"id":"stray"}]}`))
	const query = `{commitment(key:"acme-0"){periods{nodes{vendorId}}}}`
	w.query(query).ok().want("commitment.periods.nodes.vendorId", "stray")
	w.query(query, w.as("acme")).fails("UPSTREAM_INVALID").has(`{"commitment":{"periods":null}}`)
}

func TestACallerWithMoreThanAHundredCustomersSeesAllTheirRows(t *testing.T) {
	w := start(t)
	var caller access.Caller
	for i := range 130 {
		caller.Customers = append(caller.Customers, w.subscriptions(fmt.Sprint("c", i), 1, 2)[0].CustomerID)
	}
	w.subscriptions("victim", 1, 2)
	w.query(`{subscriptions{totalCount} subscriptionPeriods{totalCount}}`, w.bearer(caller)).is(`{"subscriptions":{"totalCount":130},"subscriptionPeriods":{"totalCount":260}}`)
}
