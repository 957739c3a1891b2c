//go:build integration

package e2e

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"billinggraph/internal/access"
	"billinggraph/internal/auth"
	"billinggraph/internal/config"
	"billinggraph/internal/demo/surecartsim"
)

// BenchmarkPeakMemory runs the built server with default settings, and sends it many large operations at once.
// It reports the peak resident memory, as Linux counts it, and the slowest small operation of another customer meanwhile.
func BenchmarkPeakMemory(b *testing.B) {
	binary := filepath.Join(b.TempDir(), "billinggraph")
	if out, err := exec.CommandContext(b.Context(), "go", "build", "-o", binary, "..").CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, out)
	}
	selections := map[string]string{
		"aliases":   `periods(first:12){nodes{` + manyAliases(400, "id") + `}}`,
		"slow-path": `periods(first:12){nodes{` + manyAliases(400, "subscriptionVendorId") + `}}`,
		"resolvers": `nextCharge{` + manyAliases(900, "amountDue{amount}") + `}`,
		"deferred":  `periods(first:12){nodes{` + repeat(20, "...@defer{"+manyAliases(9, "id")+"}") + `}}`,
		"medium":    `periods(first:12){nodes{id}}`,
	}
	for _, shape := range slices.Sorted(maps.Keys(selections)) {
		for _, callers := range []int{1, 16} {
			for _, reading := range []bool{true, false} {
				b.Run(fmt.Sprintf("%s/callers=%d/reading=%t", shape, callers, reading), func(b *testing.B) {
					for b.Loop() {
						floodServer(b, binary, selections[shape], callers, reading)
					}
				})
			}
		}
	}
}

func floodServer(b *testing.B, binary, selection string, callers int, reading bool) {
	const requestsPerCaller = 16
	sureCart := surecartsim.New(surecartsim.Options{Token: sureCartToken})
	vendor := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		time.Sleep(100 * time.Millisecond)
		sureCart.ServeHTTP(out, r)
	}))
	defer vendor.Close()
	settings := env{"SURECART_BASE_URL": vendor.URL, "SURECART_TOKEN": sureCartToken, "AUTH_JWT_SECRET": jwtSecret, "ADDR": "127.0.0.1:0"}
	cfg, err := config.Load(func(name string) string { return settings[name] })
	if err != nil {
		b.Fatal(err)
	}
	server, url := startProcess(b, binary, settings)
	defer func() { _ = server.Process.Kill(); _ = server.Wait() }()
	client := &http.Client{Transport: &http.Transport{DisableCompression: true}}
	defer client.CloseIdleConnections()
	customer := func(name string) (post func(query string) (status int, body io.ReadCloser)) {
		sureCart.PutCustomer(surecartsim.Customer{ID: uuid(name)})
		sureCart.Put(surecartsim.Monthly(name+"-0", uuid(name), 12, today))
		token, _ := auth.Mint(cfg.Auth, access.Caller{Subject: name, Customers: []string{uuid(name)}}, time.Hour)
		return func(query string) (int, io.ReadCloser) {
			request, _ := http.NewRequestWithContext(b.Context(), http.MethodPost, url, strings.NewReader(toJSON(vars{"query": query})))
			request.Header = http.Header{"Authorization": {"Bearer " + token}, "Content-Type": {"application/json"}, "Accept": {mobile["Accept"]}}
			response, err := client.Do(request)
			if err != nil {
				b.Error(err)
				return 0, http.NoBody
			}
			return response.StatusCode, response.Body
		}
	}

	var flood sync.WaitGroup
	var served atomic.Int32
	bodies, done := make(chan io.Closer, callers*requestsPerCaller), make(chan struct{})
	for i := range callers {
		name := fmt.Sprint("greedy", i)
		post := customer(name)
		for j := range requestsPerCaller {
			flood.Go(func() {
				status, body := post(hundredTimes(uuid(name+"-0"), selection) + fmt.Sprint("#", j))
				if status == http.StatusOK {
					served.Add(1)
				}
				if bodies <- body; reading {
					_, _ = io.Copy(io.Discard, body)
				}
			})
		}
	}
	go func() { flood.Wait(); close(bodies); close(done) }()
	var slowest time.Duration
	for post, flooding := customer("modest"), true; flooding; {
		start := time.Now()
		status, body := post(fmt.Sprint(`{subscriptions{nodes{status periods(first:6){nodes{checkout{amountDue{amount}}}}}}}#`, start.UnixNano()))
		if size := readAll(b, body); status != http.StatusOK {
			b.Errorf("a small operation got HTTP %d and %d bytes", status, size)
		}
		slowest = max(slowest, time.Since(start))
		select {
		case <-done:
			flooding = false
		case <-time.After(200 * time.Millisecond):
		}
	}
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", server.Process.Pid))
	kibibytes, _ := strconv.Atoi(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]))
	for body := range bodies {
		_ = body.Close()
	}
	b.ReportMetric(float64(kibibytes)*1024/1e6, "peak-MB")
	b.ReportMetric(float64(served.Load()), "served")
	b.ReportMetric(float64(slowest.Milliseconds()), "slowest-small-ms")
}

// startProcess runs the server, and returns the URL of its GraphQL route.
func startProcess(b *testing.B, binary string, settings env) (*exec.Cmd, string) {
	server := exec.CommandContext(b.Context(), binary)
	for name, value := range settings {
		server.Env = append(server.Env, name+"="+value)
	}
	log, _ := server.StderrPipe()
	if err := server.Start(); err != nil {
		b.Fatal(err)
	}
	for lines := bufio.NewScanner(log); lines.Scan(); {
		if addr := regexp.MustCompile(`listening.*(127\.0\.0\.1:\d+)`).FindStringSubmatch(lines.Text()); addr != nil {
			go func() { _, _ = io.Copy(io.Discard, log) }()
			return server, "http://" + addr[1] + "/graphql"
		}
	}
	b.Fatal("the server did not start")
	return nil, ""
}
