package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo"
	"billinggraph/internal/demo/surecartsim"
	"billinggraph/internal/demo/zuorasim"
)

func TestCheckTriesWhatSupportsLookupsAssume(t *testing.T) {
	const email, noFailure = "lovelace@example.com", "has no failure that names its checkout"
	v := startVendors(t, zuorasim.Options{})
	s := surecartsim.Monthly("s", demo.Customer, 2, time.Now())
	s.Status, s.Periods[1].Status = "past_due", "payment_failed"
	v.sureCart.Put(s)
	out, _ := v.check(t, nil)
	wantText(t, out, noFailure, "finding a customer was not tried")

	s.Periods[1].Checkout.Failures = []surecartsim.PaymentFailure{{ID: surecartsim.ID("failure")}}
	v.sureCart.Put(s)
	v.sureCart.PutCustomer(surecartsim.Customer{ID: demo.Customer, Email: email})
	out, err := v.check(t, nil)
	wantText(t, out, "is found by their e-mail address", "letter case matters")
	if err != nil || strings.Contains(out, noFailure) || strings.Contains(strings.ToLower(out), email) {
		t.Errorf("%v:\n%s", err, out)
	}
	for claim, change := range map[string][2]string{
		"customers are filtered by e-mail":          {"email=nobody", "ignored=nobody"},
		"payment failures are filtered by checkout": {"checkout_ids", "ignored"},
		"its customer is found":                     {"lovelace", "other"},
	} {
		v.sureCart.Intercept(rewritingURL(change))
		v.wantOneFailure(t, nil, "FAIL +SureCart +"+claim)
	}
}

func TestCheckTriesWhatTotalsAssume(t *testing.T) {
	for claim, change := range map[string][3]string{
		"each period has its commitment's currency": {"/periods", `"USD"`, `"EUR"`},
		"each period that has begun":                {"/balancepreview", `"periods":`, `"total":0,"periods":[],"other":`},
	} {
		v := startVendors(t, zuorasim.Options{})
		v.zuora.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			r.Header.Del("Accept-Encoding")
			said := httptest.NewRecorder()
			next.ServeHTTP(said, r)
			body := said.Body.String()
			if strings.HasSuffix(r.URL.Path, change[0]) {
				body = strings.ReplaceAll(strings.ReplaceAll(body, `"total":`, `"ignored":`), change[1], change[2])
			}
			w.WriteHeader(said.Code)
			_, _ = io.WriteString(w, body)
		})
		v.wantOneFailure(t, nil, "FAIL +Zuora +"+claim)
	}
}
