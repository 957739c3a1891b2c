package e2e

import (
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"billinggraph/internal/app"
	"billinggraph/internal/config"
	"billinggraph/internal/demo/zuorasim"
	"billinggraph/internal/telemetry"
)

// benchServer starts a server with no cache on an account of n invoices. The function that it returns makes
// a request as staff, and returns the size of the response. Figures include the simulator and the client.
func benchServer(b *testing.B, n int) (*zuorasim.Server, func(method, path, body string) int64) {
	zuora, all := zuorasim.New(zuorasim.Options{Token: zuoraToken}), make([]zuorasim.Invoice, n)
	for i := range all {
		all[i] = zuorasim.Billed("acme", fmt.Sprint("I-", i), today.AddDate(0, 0, -i/3), 1)
	}
	zuora.PutInvoices(all...)
	vendor := httptest.NewServer(zuora)
	settings := env{"ZUORA_BASE_URL": vendor.URL, "ZUORA_TOKEN": zuoraToken, "ZUORA_RATE_LIMIT": "off", "AUTH_DISABLED": "true", "CACHE_TTL": "0s"}
	cfg, err := config.Load(func(name string) string { return settings[name] })
	if err != nil {
		b.Fatal(err)
	}
	replica, err := app.New(cfg, telemetry.NewLogger(io.Discard, slog.LevelError))
	if err != nil {
		b.Fatal(err)
	}
	server := httptest.NewServer(replica.Handler)
	b.Cleanup(func() { server.Close(); replica.Close(); vendor.Close() })
	return zuora, func(method, path, body string) int64 {
		request, _ := http.NewRequestWithContext(b.Context(), method, server.URL+path, strings.NewReader(body))
		request.Header.Set("Content-Type", "application/json")
		response, err := server.Client().Do(request)
		if err != nil {
			b.Error(err)
			return 0
		}
		defer func() { _ = response.Body.Close() }()
		size, err := io.Copy(io.Discard, response.Body)
		if err != nil || response.StatusCode != http.StatusOK {
			b.Error(response.Status, err)
		}
		return size
	}
}

func BenchmarkOldestInvoicesAndTheirCount(b *testing.B) {
	for _, n := range []int{250, 2500} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			zuora, send := benchServer(b, n)
			b.ReportAllocs()
			for b.Loop() {
				send(http.MethodPost, "/graphql", `{"query":"{invoices(accountNumber:\"acme\",last:12){totalCount nodes{number}}}"}`)
			}
			b.ReportMetric(float64(zuora.Count()-1)/float64(b.N), "calls/op") // less the one for the account
		})
	}
}

// Bytes allocated are an upper bound on what the downloads add to the heap.
func BenchmarkTwentyPDFsOf20MB(b *testing.B) {
	const size = 20_000_000
	zuora, send := benchServer(b, 1)
	zuora.Intercept(files(func(out http.ResponseWriter, _ *http.Request) { writePDF(out, size) }))
	b.ReportAllocs()
	for b.Loop() {
		sideBySide(20, func(int) {
			if got := send(http.MethodGet, "/invoices/I-0/pdf", ""); got != size {
				b.Errorf("got %d bytes", got)
			}
		})
	}
}
