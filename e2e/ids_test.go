package e2e

import (
	"encoding/base64"
	"slices"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo/surecartsim"
	"billinggraph/internal/demo/zuorasim"
)

// idsQuery selects a record of each type that has an id and is no Node, with a selection in place of each ID.
const idsQuery = `{viewer{accounts{ID}} invoice(key:"I-1"){items{nodes{ID}}}
	subscriptions{nodes{paymentMethod{ID} price{ID product{ID}} variant{ID} currentPeriod{checkout{ID receipt{ID}}}}}}`

// pinnedIDs has the id at each path of idsQuery. Clients store ids, so these must never change.
var pinnedIDs = map[string]string{
	"viewer.accounts":                                    "MTpBY2NvdW50OmFjbWU",
	"invoice.items.nodes":                                "MTpJbnZvaWNlSXRlbTplYmFmNjNmZjMzNjczMTAyNzEzOTQ0NWE2YTdlNzdkNg",
	"subscriptions.nodes.paymentMethod":                  "MTpQYXltZW50TWV0aG9kOmEwNjVmYWIyLWVlOWYtNGI5OS1hOWQ5LTEwMTU5ZTVjYzVjMg",
	"subscriptions.nodes.price":                          "MTpQcmljZTo4Nzc3MDdjNDhkZGVmODNiYjNjNDRmMDJkOWI4Mzc3ZQ",
	"subscriptions.nodes.price.product":                  "MTpQcm9kdWN0OjU1OTEyYzk4LWMzZTktNDcwMS1iMTkyLTA0NmE0YTNkMjQ1Zg",
	"subscriptions.nodes.variant":                        "MTpWYXJpYW50OjI1MGQ4MjE4NTJlMzJhZjU0MzNlNjk5ZjJlMmE4OWEw",
	"subscriptions.nodes.currentPeriod.checkout":         "MTpDaGVja291dDphOTg5YTQwZS0xOWUzLTQ3NzItYjQ0OC1jZTdhZTI5NmExOGY",
	"subscriptions.nodes.currentPeriod.checkout.receipt": "MTpSZWNlaXB0OmFiYTg3YTBkODRlNjNlYzgzNmEyZGQ4Mjg2Nzk4NGNj",
}

func TestRecordsThatAreNoNodesHaveStableIDsThatCostNoCall(t *testing.T) {
	// A store that expands fewer levels makes the server read some of the records by id.
	for _, store := range []surecartsim.Options{{}, {MaxExpandDepth: 1}} {
		w := start(t, store)
		w.zuora.PutInvoices(zuorasim.Billed("acme", "I-1", today, 1))
		w.subscriptionWith(func(s *surecartsim.Subscription) {
			s.Variant, s.Periods = &surecartsim.Variant{ID: uuid("variant"), SKU: "S"}, s.Periods[:1]
		})
		without := w.replica(nil).query(strings.ReplaceAll(idsQuery, "ID", "__typename"), w.as("acme")).ok()
		with := w.query(strings.ReplaceAll(idsQuery, "ID", "id"), w.as("acme")).ok()
		if got, want := with.Extensions.Cost.VendorCalls, without.Extensions.Cost.VendorCalls; got != want {
			t.Errorf("the ids take %d calls, and the rest alone %d", got, want)
		}
		w.calls()
		for path, id := range pinnedIDs {
			with.want(path+".id", id)
			w.query(`{node(id:"` + id + `"){id}}`).is(`{"node":null}`)
		}
		w.wantCalls(0)
	}
}

func TestEachVersionOfAPriceOrVariantHasItsOwnID(t *testing.T) {
	w := start(t)
	s := surecartsim.Monthly("s", uuid("acme"), 6, today)
	price, variant := s.Price, surecartsim.Variant{ID: uuid("variant")}
	for i, change := range []func(){
		func() {},
		func() { price.Amount, variant.Amount = 30_00, new(int64(35_00)) },
		func() { price.Name, variant.SKU = "Renamed", "SKU" },
		func() { price.RecurringIntervalCount, variant.Options = 3, []string{"Red"} },
		func() { price.RecurringInterval, variant.Options = "year", []string{"R", "ed"} },
		func() { price.Currency = "eur" }, // a variant has its price's currency
	} {
		change()
		price.UpdatedAt = s.Periods[i].StartAt
		s.Periods[i].Price, s.Periods[i].Variant = price, new(variant)
	}
	s.Price, s.Variant = price, &variant
	w.sureCart.Put(s)

	const selection = `price{id} variant{id} periods{nodes{price{id} variant{id}}}`
	before := w.ask(s, selection).ok()
	for _, field := range []string{"price", "variant"} {
		ids := before.all("s.periods.nodes." + field + ".id")
		before.want("s."+field+".id", ids[0])
		if slices.Sort(ids); len(slices.Compact(ids)) != len(s.Periods) {
			t.Errorf("versions of a %s share an id: %v", field, before)
		}
	}
	price.Amount, price.UpdatedAt = 99_00, today.Add(time.Hour)
	w.sureCart.PutPrice(price)
	w.ask(s, selection).is(string(before.Data))
}

func TestAReceiptsIDDoesNotHoldTheSecretThatOpensIt(t *testing.T) {
	w := start(t)
	s := w.subscriptions("acme", 1, 1)[0]
	id := w.ask(s, `currentPeriod{checkout{receipt{id}}}`).ok().one("s.currentPeriod.checkout.receipt.id")
	text, err := base64.RawURLEncoding.DecodeString(id)
	if secret := s.Periods[0].Checkout.Order.ID; err != nil || strings.Contains(string(text), secret[:8]) {
		t.Errorf("the id of the order %s decodes to %q, %v", secret, text, err)
	}
}
