package zuora

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/budget"
	"billinggraph/internal/demo/tap"
	"billinggraph/internal/demo/zuorasim"
	"billinggraph/internal/telemetry"
	"billinggraph/upstream"
)

func TestATokenIsRenewedEarlyAndKeptWhileRenewalFails(t *testing.T) {
	tenant := zuorasim.New(zuorasim.Options{ClientID: "id", ClientSecret: "s&cret"})
	tenant.Record()
	server := httptest.NewServer(tenant)
	defer server.Close()
	c := New(Config{BaseURL: server.URL, ClientID: "id", ClientSecret: "s&cret"},
		upstream.Config{Concurrency: 1, Ledger: &budget.Local{}, Telemetry: telemetry.New(slog.New(slog.DiscardHandler))})
	defer c.Close()
	tokenCallsAfter := func(age time.Duration) int {
		if held := c.tokens.held.Load(); held != nil {
			held.renewAt, held.expiresAt = held.renewAt.Add(-age), held.expiresAt.Add(-age)
		}
		tenant.Reset()
		if _, err := c.Commitment(t.Context(), "C"); err != nil {
			t.Fatal(err)
		}
		return len(slices.DeleteFunc(tenant.Calls(), func(call tap.Call) bool {
			return call.Method != http.MethodPost || call.Header.Get("Authorization") != ""
		}))
	}
	got := []int{tokenCallsAfter(0), tokenCallsAfter(50 * time.Minute), tokenCallsAfter(5 * time.Minute)}
	tenant.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if r.Method == http.MethodPost {
			w.WriteHeader(http.StatusBadRequest)
			return
		}
		next.ServeHTTP(w, r)
	})
	if got = append(got, tokenCallsAfter(55*time.Minute)); !slices.Equal(got, []int{1, 0, 1, 1}) {
		t.Errorf("token calls: %v", got)
	}
}

func TestARangeFitsUpToFiveYears(t *testing.T) {
	for days, want := range map[model.DateRange]bool{
		{Start: "2020-01-01", End: "2025-01-01"}: true, {Start: "2020-01-01", End: "2025-01-02"}: false,
		{Start: "2020-02-29", End: "2025-02-28"}: true, {Start: "2020-02-29", End: "2025-03-01"}: false,
		{Start: "9998-01-01", End: "9999-12-31"}: true, {Start: "2020-01-01"}: false, {End: "2020-01-01"}: false,
	} {
		if Fits(days) != want {
			t.Errorf("%v: want %v", days, want)
		}
	}
}
