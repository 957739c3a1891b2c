package main

import (
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo"
	"billinggraph/internal/demo/surecartsim"
	"billinggraph/internal/demo/zuorasim"
)

type vendors struct {
	zuora    *zuorasim.Server
	sureCart *surecartsim.Server
	settings env
}

func startVendors(t *testing.T, options zuorasim.Options) vendors {
	options.ClientID, options.ClientSecret = "client", "secret"
	v := vendors{zuora: zuorasim.New(options), sureCart: surecartsim.New(surecartsim.Options{Token: "key"})}
	start := time.Date(time.Now().Year()-1, 1, 1, 0, 0, 0, 0, time.UTC)
	v.zuora.Put(zuorasim.Monthly("A-1", "C-1", start, 24), zuorasim.Monthly("A-1", "C-2", start, 24))
	v.sureCart.Put(surecartsim.Monthly("s", demo.Customer, 30, time.Now()), surecartsim.Monthly("t", demo.OtherCustomer, 1, time.Now()))
	v.sureCart.PutCustomer(surecartsim.Customer{ID: demo.Customer})
	v.settings = env{
		"ZUORA_BASE_URL": listen(t, v.zuora), "ZUORA_CLIENT_ID": "client", "ZUORA_CLIENT_SECRET": "secret",
		"SURECART_BASE_URL": listen(t, v.sureCart), "SURECART_TOKEN": "key", "SURECART_RATE_LIMIT": "off", "AUTH_DISABLED": "true",
	}
	return v
}

func listen(t *testing.T, handler http.Handler) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func (v vendors) check(t *testing.T, changes env) (string, error) {
	maps.Copy(v.settings, changes)
	return output(t, v.settings, "check", "--account", "A-1", "--subscription", surecartsim.ID("s"))
}

func (v vendors) wantOneFailure(t *testing.T, changes env, pattern string) {
	t.Helper()
	if out, err := v.check(t, changes); err == nil || strings.Count(out, "FAIL") != 1 || !regexp.MustCompile(pattern).MatchString(out) {
		t.Errorf("want one failure, with %q; got %v:\n%s", pattern, err, out)
	}
}

func TestCheckPassesOnEachZuoraGeneration(t *testing.T) {
	for generation, wants := range map[zuorasim.Generation][]string{
		zuorasim.September: {"are at /commitments", "/balancepreview\n", "periods by account are"},
		zuorasim.January:   {"are at /v1/commitments", "/balance\n", "not listed by account"},
	} {
		out, err := startVendors(t, zuorasim.Options{Generation: generation}).check(t, nil)
		if wantText(t, out, append(wants, "expand[]=periods gives", "25.00 USD")...); err != nil {
			t.Errorf("%v:\n%s", err, out)
		}
	}
}

func TestCheckReadsTheStoresRulesAndSendsNothingButReads(t *testing.T) {
	v := startVendors(t, zuorasim.Options{})
	v.sureCart.SetRules(surecartsim.Rules{CancelWindowEnabled: true, CancelWindowDays: 14})
	v.sureCart.Record()
	out, _ := v.check(t, env{"MUTATIONS": "true", "ZUORA_TIME_ZONE": "Asia/Tokyo"})
	wantText(t, out, "last 14 days", "Asia/Tokyo", "Concurrency-Limit-Remaining")
	for _, call := range v.sureCart.Calls() {
		if call.Method != http.MethodGet {
			t.Errorf("it sent %s %s", call.Method, call.Path)
		}
	}
}

func TestCheckFindsPeriodsThatShareADay(t *testing.T) {
	v := startVendors(t, zuorasim.Options{})
	c := zuorasim.Monthly("A-1", "C-1", time.Date(time.Now().Year()-1, 1, 1, 0, 0, 0, 0, time.UTC), 24)
	c.Periods[0].EndDate = c.Periods[1].StartDate
	v.zuora.Put(c)
	v.wantOneFailure(t, nil, "FAIL +Zuora +a period's end date is its last day")
}

func TestCheckNamesTheSettingToFix(t *testing.T) {
	nowhere := listen(t, http.NotFoundHandler())
	for named, changes := range map[string]env{
		"ZUORA_CLIENT_SECRET":    {"ZUORA_CLIENT_SECRET": "wrong"},
		"ZUORA_TOKEN":            {"ZUORA_CLIENT_ID": "", "ZUORA_CLIENT_SECRET": "", "ZUORA_TOKEN": "wrong"},
		"set ZUORA_BASE_URL":     {"ZUORA_BASE_URL": nowhere},
		"ZUORA_COMMITMENTS_PATH": {"ZUORA_COMMITMENTS_PATH": "/v1/commitments"},
		"ZUORA_BALANCE_PATH":     {"ZUORA_BALANCE_PATH": "balance"},
		"SURECART_TOKEN":         {"SURECART_TOKEN": "wrong"},
		"SURECART_BASE_URL":      {"SURECART_BASE_URL": nowhere},
		"ZUORA_BASE_URL and its": {"ZUORA_BASE_URL": "", "ZUORA_CLIENT_ID": "", "ZUORA_CLIENT_SECRET": ""},
		"AUTH_JWKS_URL":          {"AUTH_DISABLED": "", "AUTH_JWKS_URL": nowhere, "AUTH_ISSUER": "i", "AUTH_AUDIENCE": "a"},
		"REDIS_URL":              {"REDIS_URL": strings.Replace(nowhere, "http", "redis", 1)},
	} {
		startVendors(t, zuorasim.Options{}).wantOneFailure(t, changes, "fix: .*"+named)
	}
}

func TestCheckFindsAVendorThatBreaksAnAssumption(t *testing.T) {
	for claim, change := range map[string][2]string{
		"subscriptions are filtered by customer":  {"customer_ids", "ignored"},
		"subscriptions are filtered by status":    {"status", "ignored"},
		"subscriptions are filtered by live mode": {"live_mode", "ignored"},
		"periods are filtered by id":              {"periods?ids", "periods?ignored"},
		"customers are filtered by id":            {"customers?ids", "customers?ignored"},
		"prices and variants are expanded":        {"period.price", "customer"},
		"periods by account are":                  {"accountNumber=A-1&endDate", "accountNumber=A-2&endDate"},
		"a commitment is read by its id":          {"commitments/C-1", "commitments/C-9"},
		"a page past the end":                     {"page=2", "page=0"},
		"the status unpaid":                       {"=unpaid", "=active"},
		"orders are filtered by id":               {"orders?ids", "orders?ignored"},
		"payment methods are filtered by id":      {"card&ids", "card&ignored"},
		"the store's rules can be read":           {"subscription_protocol", "other"},
		"schedules are listed":                    {"/schedules", "/plans"},
	} {
		v := startVendors(t, zuorasim.Options{})
		v.zuora.Intercept(rewritingURL(change))
		v.sureCart.Intercept(rewritingURL(change))
		v.wantOneFailure(t, nil, `FAIL +\w+ +`+claim)
	}
}

func TestCheckTriesEachCallBehindInvoices(t *testing.T) {
	withInvoices := func() vendors {
		v := startVendors(t, zuorasim.Options{})
		all := []zuorasim.Invoice{zuorasim.Billed("A-2", "theirs", time.Now(), 1)}
		for i := range 100 {
			all = append(all, zuorasim.Billed("A-1", "I-"+strconv.Itoa(i), time.Now().AddDate(0, 0, -i), 2))
		}
		v.zuora.PutInvoices(all...)
		return v
	}
	out, err := withInvoices().check(t, nil)
	if wantText(t, out, "an invoice's PDF is sent"); err != nil {
		t.Errorf("%v:\n%s", err, out)
	}
	for claim, change := range map[string][2]string{
		"the account is read by its number": {"accounts/A-1", "accounts/A-9"},
		"invoices are filtered by account":  {"accountid", "ignored"},
		"invoices come newest first":        {"sort", "ignored"},
		"invoices are listed up to a day":   {"invoicedate.LE", "invoicedate.LT"},
		"a cursor leads to the next page":   {"cursor", "ignored"},
		"an invoice is read by its id":      {"invoices/I-0", "invoices/I-gone"},
		"a page past the last item":         {"items?page=2", "items?page=0"},
		"an invoice's PDF is sent":          {"/v1/files", "/v2/files"},
	} {
		v := withInvoices()
		v.zuora.Intercept(rewritingURL(change))
		v.wantOneFailure(t, nil, "FAIL +Zuora +"+claim)
	}
	for warning, change := range map[string][2]string{
		"listed up to a day":                    {"invoicedate.LE", "invoicedate.BAD"},
		"listed from a day":                     {"invoicedate.GE", "ignored.GE"},
		"listed oldest first":                   {"ASC", "DESC"},
		"filtered by a balance above zero":      {"balance.GT", "balance.BAD"},
		"filtered by a balance of zero or less": {"balance.LE", "ignored.LE"},
	} {
		v := withInvoices()
		v.zuora.Intercept(rewritingURL(change))
		if out, err := v.check(t, nil); err != nil || !strings.Contains(out, "invoices are not "+warning) {
			t.Errorf("want a warning about %q; got %v:\n%s", warning, err, out)
		}
	}
	noFile, v := zuorasim.Billed("A-1", "I-0", time.Now(), 1), withInvoices()
	noFile.NoFile = true
	v.zuora.PutInvoices(noFile)
	out, _ = v.check(t, nil)
	wantText(t, out, "Auto Generate PDF for billing documents being posted", "is not sent for Object Query")
	for permission, path := range map[string]string{
		"invoices": "/object-query/invoices", "customer accounts": "/accounts/", "invoice items": "/items", "invoice files": "/files",
	} {
		v := withInvoices()
		v.zuora.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			if strings.Contains(r.URL.Path, path) {
				w.WriteHeader(http.StatusForbidden)
				return
			}
			next.ServeHTTP(w, r)
		})
		v.wantOneFailure(t, nil, "(?s)fix: .*permission to read "+permission+";.*ok +Zuora +the balance can be read")
	}
}

// rewritingURL has a vendor see the second text in each URL in place of the first.
func rewritingURL(change [2]string) func(http.ResponseWriter, *http.Request, http.Handler) {
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		r.URL, _ = url.ParseRequestURI(strings.ReplaceAll(r.URL.RequestURI(), change[0], change[1]))
		next.ServeHTTP(w, r)
	}
}

func TestCheckFindsPeriodsThatChangeTheirOrder(t *testing.T) {
	v := startVendors(t, zuorasim.Options{})
	s := surecartsim.Monthly("s", demo.Customer, 2, time.Now())
	v.sureCart.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		s.Periods = slices.Clone(s.Periods)
		s.Periods[0].CreatedAt, s.Periods[1].CreatedAt = s.Periods[1].CreatedAt, s.Periods[0].CreatedAt
		v.sureCart.Put(s)
		next.ServeHTTP(w, r)
	})
	v.wantOneFailure(t, nil, "FAIL +SureCart +periods come in the same order")
}

func TestCheckDoesNotTakeAnOutageForAnOlderTenant(t *testing.T) {
	v := startVendors(t, zuorasim.Options{})
	v.zuora.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if r.URL.Query().Has("startDate") {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		next.ServeHTTP(w, r)
	})
	v.wantOneFailure(t, nil, "found: .*503")
}

func TestCheckSaysWhyTheKeysCannotBeRead(t *testing.T) {
	settings := env{"AUTH_DISABLED": "", "AUTH_JWKS_URL": listen(t, http.NotFoundHandler()), "AUTH_ISSUER": "i", "AUTH_AUDIENCE": "a"}
	startVendors(t, zuorasim.Options{}).wantOneFailure(t, settings, "found: .*404")
}

func TestCheckPassesOnTheDemoOnlyIfThatIsAskedFor(t *testing.T) {
	if out, err := output(t, nil, "check"); err == nil || !strings.Contains(err.Error(), "SURECART_TOKEN") || out != "" {
		t.Errorf("with no settings: %v\n%s", err, out)
	}
	if out, err := output(t, env{"DEMO": "true"}, "check", "--account", demo.Account); err != nil {
		t.Errorf("%v:\n%s", err, out)
	}
}

func TestCheckTriesWhatIsAssumedOfUnusualStates(t *testing.T) {
	s := surecartsim.Monthly("s", demo.Customer, 2, time.Now())
	s.Status, s.Periods[1].NextPaymentRetryAt, s.Periods[1].Checkout.ShippingFees = "past_due", time.Now().Add(time.Hour), 2_00
	s.PendingPrice = &surecartsim.Price{ID: surecartsim.ID("cheaper")}
	s.PaymentMethod.Type, s.PaymentMethod.Card, s.PaymentMethod.BankLast4 = "bank_account", nil, "6789"
	findings := map[string][2]string{
		"FAIL  SureCart  the current period has the retry time": {"remaining_amount_due", "other"},
		"its current period has no retry time":                  {"next_payment_retry_at", "other"},
		"FAIL  SureCart  the price of its pending change":       {"current_version", "other"},
		"a bank account is not expanded":                        {`"last4"`, `"other"`},
		"shippingAmount includes shippingFeesAmount":            {`"shipping_amount":0,"tax_amount":0,"total_amount":2700`, `"shipping_amount":200,"tax_amount":0,"total_amount":2700`},
	}
	v := startVendors(t, zuorasim.Options{})
	v.sureCart.Put(s)
	faithful, err := v.check(t, nil)
	for finding, change := range findings {
		v.sureCart.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			r.Header.Del("Accept-Encoding")
			said := httptest.NewRecorder()
			next.ServeHTTP(said, r)
			w.WriteHeader(said.Code)
			_, _ = io.WriteString(w, strings.ReplaceAll(said.Body.String(), change[0], change[1]))
		})
		if out, _ := v.check(t, nil); err != nil || strings.Contains(faithful, finding) || !strings.Contains(out, finding) {
			t.Errorf("want %q only after %q; got %v:\n%s", finding, change, err, out)
		}
	}
}
