package e2e

import (
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"billinggraph/internal/app"
	"billinggraph/internal/config"
	"billinggraph/internal/demo/zuorasim"
	"billinggraph/internal/telemetry"
)

// benchServer starts a server with no cache on an account of n invoices. The function that it returns makes
// a request as staff, and returns the body of the response. Figures include the simulator and the client.
func benchServer(b *testing.B, n int) (*zuorasim.Server, func(method, path, body string) io.ReadCloser) {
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
	return zuora, func(method, path, body string) io.ReadCloser {
		request, _ := http.NewRequestWithContext(b.Context(), method, server.URL+path, strings.NewReader(body))
		request.Header.Set("Content-Type", "application/json")
		response, err := server.Client().Do(request)
		if err != nil || response.StatusCode != http.StatusOK {
			b.Error(response, err)
			return http.NoBody
		}
		return response.Body
	}
}

func readAll(b *testing.B, body io.ReadCloser) int64 {
	defer body.Close()
	size, err := io.Copy(io.Discard, body)
	if err != nil {
		b.Error(err)
	}
	return size
}

func BenchmarkSixThousandInvoices(b *testing.B) {
	zuora, open := benchServer(b, 6000)
	for name, field := range map[string]string{"oldest": "last:12){", "counted": "first:12){totalCount"} {
		query := `{"query":"{invoices(accountNumber:\"acme\",` + field + ` nodes{number}}}"}`
		b.Run(name, func(b *testing.B) {
			readAll(b, open(http.MethodPost, "/graphql", query)) // looks up the account
			zuora.Reset()
			for b.Loop() {
				readAll(b, open(http.MethodPost, "/graphql", query))
			}
			b.ReportMetric(float64(zuora.Count())/float64(b.N), "calls/op")
		})
	}
}

// No reader takes its body until all twenty files are waiting. The peak is of the heap in
// use, and includes the simulator and the clients. Small files are timed with and without those readers.
func BenchmarkTwentyPDFsOf20MBToSlowReaders(b *testing.B) {
	const size = 20_000_000
	zuora, open := benchServer(b, 2)
	var small atomic.Bool
	zuora.Intercept(files(func(out http.ResponseWriter, _ *http.Request) {
		writePDF(out, map[bool]int{false: size, true: 200_000}[small.Load()])
	}))
	timeSmallFiles := func() time.Duration {
		small.Store(true)
		defer small.Store(false)
		start := time.Now()
		for range 20 {
			readAll(b, open(http.MethodGet, "/invoices/I-1/pdf", ""))
		}
		return time.Since(start) / 20
	}
	var alone, beside time.Duration
	peakHeap := watchHeap()
	b.ReportAllocs()
	for b.Loop() {
		alone += timeSmallFiles()
		bodies := make([]io.ReadCloser, 20)
		sideBySide(20, func(i int) { bodies[i] = open(http.MethodGet, "/invoices/I-0/pdf", "") })
		beside += timeSmallFiles()
		sideBySide(20, func(i int) {
			if got := readAll(b, bodies[i]); got != size {
				b.Errorf("got %d bytes", got)
			}
		})
	}
	b.ReportMetric(float64(peakHeap())/1e6, "peak-heap-MB")
	b.ReportMetric(alone.Seconds()*1000/float64(b.N), "small-alone-ms")
	b.ReportMetric(beside.Seconds()*1000/float64(b.N), "small-beside-ms")
}

// watchHeap samples the heap in use. The function that it returns stops that, and gives the highest sample.
func watchHeap() func() uint64 {
	stop, peak := make(chan struct{}), make(chan uint64)
	go func() {
		var stats runtime.MemStats
		for highest := uint64(0); ; {
			runtime.ReadMemStats(&stats)
			highest = max(highest, stats.HeapInuse+stats.StackInuse)
			select {
			case <-time.After(10 * time.Millisecond):
			case <-stop:
				peak <- highest
				return
			}
		}
	}()
	return func() uint64 { close(stop); return <-peak }
}
