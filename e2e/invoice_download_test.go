package e2e

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"billinggraph/internal/httpapi"
)

// http10 is a transport that speaks HTTP/1.0, as nginx does to its upstreams by default.
type http10 struct{ *testing.T }

func (t http10) RoundTrip(r *http.Request) (*http.Response, error) {
	conn, err := new(net.Dialer).DialContext(r.Context(), "tcp", r.URL.Host)
	if err != nil {
		return nil, err
	}
	t.Cleanup(func() { _ = conn.Close() })
	_, _ = fmt.Fprintf(conn, "GET %s HTTP/1.0\r\nAuthorization: %s\r\n\r\n", r.URL.Path, r.Header.Get("Authorization"))
	return http.ReadResponse(bufio.NewReader(conn), r)
}

// everyProtocol serves the API as the real server does, and returns its URL and a transport for each version of HTTP.
func (w *world) everyProtocol() (string, map[string]http.RoundTripper) {
	server, listener := &http.Server{Handler: w.Handler}, httptest.NewUnstartedServer(nil).Listener
	go func() { _ = httpapi.Serve(server, listener) }()
	w.Cleanup(func() { _ = server.Close() })
	http2 := &http.Transport{Protocols: new(http.Protocols)}
	http2.Protocols.SetUnencryptedHTTP2(true)
	return "http://" + listener.Addr().String(), map[string]http.RoundTripper{"HTTP/1.0": http10{w.T}, "HTTP/1.1": &http.Transport{}, "HTTP/2.0": http2}
}

func TestAReaderGetsTheWholeFileWithItsLengthOrA502(t *testing.T) {
	unframed := func(body string) func(http.ResponseWriter, *http.Request) {
		return func(out http.ResponseWriter, _ *http.Request) {
			conn, _, _ := http.NewResponseController(out).Hijack()
			_, _ = io.WriteString(conn, "HTTP/1.0 200 OK\r\n\r\n"+body)
			_ = conn.Close()
		}
	}
	w := start(t)
	url, transports := w.everyProtocol()
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, url+"/invoices/"+w.invoices("acme", 1, 1)[0].ID+"/pdf", nil)
	request.Header.Set("Authorization", "Bearer "+apiKey)
	for name, c := range map[string]struct {
		send func(http.ResponseWriter, *http.Request)
		size int64 // 0 for a file that is not whole
	}{
		"cut between chunks": {send: func(out http.ResponseWriter, _ *http.Request) { writePDF(out, 1<<20); panic(http.ErrAbortHandler) }},
		"short of its length": {send: func(out http.ResponseWriter, _ *http.Request) {
			out.Header().Set("Content-Length", "200")
			writePDF(out, 100)
		}},
		"cut with no framing":   {send: unframed("%PDF-1.4")},
		"whole with no framing": {send: unframed("%PDF-1.4\n%%EOF\n"), size: 15},
		"over the limit":        {send: func(out http.ResponseWriter, _ *http.Request) { writePDF(out, 64<<20+1) }},
		"at the limit":          {send: func(out http.ResponseWriter, _ *http.Request) { writePDF(out, 64<<20) }, size: 64 << 20},
	} {
		w.zuora.Intercept(files(c.send))
		for protocol, transport := range transports {
			received, err := transport.RoundTrip(request)
			if err != nil {
				t.Fatal(err)
			}
			size, err := io.Copy(io.Discard, received.Body)
			_ = received.Body.Close()
			whole := received.StatusCode == http.StatusOK && size == c.size && received.ContentLength == c.size
			if err != nil || received.Proto != protocol || c.size > 0 && !whole || c.size == 0 && received.StatusCode != http.StatusBadGateway {
				t.Errorf("over %s, a file %s gives HTTP %d with %d bytes, and %v", protocol, name, received.StatusCode, size, err)
			}
			w.wantCalls(4) // the invoice, its account, its files and the file, which is not asked for again
		}
	}
}

// stall starts a download and reads none of its body. The function that it returns hangs up.
func (w *world) stall(id string, caller header) (status int, hangUp func()) {
	received, err := w.open(http.MethodGet, "/invoices/"+id+"/pdf", "", caller)
	if err != nil {
		w.Fatal(err)
	}
	hangUp = func() { _ = received.Body.Close() }
	w.Cleanup(hangUp)
	return received.StatusCode, hangUp
}

func (w *world) serveFilesOf(size int) {
	w.zuora.Intercept(files(func(out http.ResponseWriter, _ *http.Request) { writePDF(out, size) }))
}

func TestSlowReadersHoldNoneOfZuorasPlacesAndNoNamedFile(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	w := start(t, env{"ZUORA_CONCURRENCY": "1"})
	large, small := w.invoices("acme", 1, 1)[0].ID, w.invoices("other", 1, 1)[0].ID
	w.serveFilesOf(12_000_000) // more than the sockets hold
	for range 12 {
		if status, _ := w.stall(large, w.as("acme")); status != http.StatusOK {
			t.Fatalf("got HTTP %d", status)
		}
	}
	w.serveFilesOf(200_000)
	if a := w.pdf(small, w.as("other")).wantStatus(200); len(a.body) != 200_000 {
		t.Errorf("got %d bytes", len(a.body))
	}
	if left, err := os.ReadDir(dir); len(left) > 0 || err != nil {
		t.Errorf("a crash would leave %v, %v", left, err)
	}
}

func TestWithNoTemporaryFilesOneCallerCannotFillTheMemory(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	w := start(t)
	own, others := w.invoices("acme", 1, 1)[0].ID, w.invoices("other", 1, 1)[0].ID
	w.serveFilesOf(20 << 20)
	status, hangUp := w.stall(own, w.as("acme"))
	if a := w.pdf(own, w.as("acme")).wantStatus(503).fails("RATE_LIMITED"); status != http.StatusOK || a.header.Get("Retry-After") == "" {
		t.Errorf("got HTTP %d, and then %v", status, a.header)
	}
	if a := w.pdf(others, w.as("other")).wantStatus(200); len(a.body) != 20<<20 {
		t.Errorf("got %d bytes", len(a.body))
	}
	hangUp()
	eventually(t, "the room comes back", func() bool { return w.pdf(own, w.as("acme")).status == http.StatusOK })
	if log := w.log.String(); strings.Count(log, `"level":"WARN"`) != 1 || !strings.Contains(log, "TMPDIR") || strings.Contains(log, "TIMEOUT") {
		t.Errorf("want one warning, about TMPDIR, and no timeout:\n%s", log)
	}
}

func TestWithNoTemporaryFilesTheLargestFileFitsAndNothingBesideIt(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	w := start(t)
	own, others := w.invoices("acme", 1, 1)[0].ID, w.invoices("other", 1, 1)[0].ID
	w.serveFilesOf(64 << 20)
	if status, _ := w.stall(own, w.as("acme")); status != http.StatusOK {
		t.Errorf("got HTTP %d", status)
	}
	w.serveFilesOf(100)
	w.pdf(others, w.as("other")).wantStatus(503).fails("RATE_LIMITED")
}

func TestDownloadsThatRunOutOfTimeInOurQueuesAreToldToComeBack(t *testing.T) {
	for name, c := range map[string]struct {
		callers int
		latency time.Duration
	}{
		"one caller, who waits for the files":    {1, 300 * time.Millisecond},
		"one caller, who waits for the invoices": {1, time.Second},
		"many callers":                           {50, time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			onFakeClock(t, func(t *testing.T) {
				w := start(t, env{"REQUEST_TIMEOUT": "10s"})
				for i := range c.callers {
					w.invoices(fmt.Sprint("c", i), 150/c.callers, 1)
				}
				w.zuora.SetLatency(c.latency)
				var refused atomic.Int32
				sideBySide(150, func(i int) {
					caller := fmt.Sprint("c", i%c.callers)
					if a := w.pdf(fmt.Sprint(caller, "-inv-", i/c.callers), w.as(caller)); a.status != http.StatusOK {
						refused.Add(1)
						if a.wantStatus(503).fails("RATE_LIMITED"); a.header.Get("Retry-After") == "" {
							t.Errorf("there is no Retry-After in %v", a.header)
						}
					}
				})
				if refused.Load() == 0 {
					t.Error("no download had to wait too long")
				}
			})
		})
	}
}

func TestADownloadThatRunsOutOfTimeAtZuoraIsA504(t *testing.T) {
	hangingAt := func(path string) interceptor {
		return func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			if strings.Contains(r.URL.Path, path) {
				<-r.Context().Done()
				return
			}
			next.ServeHTTP(out, r)
		}
	}
	for name, vendor := range map[string]interceptor{
		"the invoice": hangingAt("/invoices/"), "its files": hangingAt("/files"), "the file": hangingAt("/v1/files/"),
		"the file's end": files(func(out http.ResponseWriter, r *http.Request) { writePDF(out, 100); <-r.Context().Done() }),
		"each call a little": func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			select {
			case <-time.After(3 * time.Second):
				next.ServeHTTP(out, r)
			case <-r.Context().Done():
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			onFakeClock(t, func(t *testing.T) {
				w := start(t, env{"REQUEST_TIMEOUT": "10s"})
				w.zuora.Intercept(vendor)
				w.pdf(w.invoices("acme", 1, 1)[0].ID).wantStatus(504).fails("TIMEOUT")
			})
		})
	}
}

func TestDownloadsLeaveRoomForOtherCallersAndForReads(t *testing.T) {
	for _, c := range []struct {
		free           string
		callers, limit int
	}{{"39", 1, 5}, {"39", 20, 10}, {"6", 20, 3}} {
		w := start(t)
		w.commitments("acme", 10, 1)
		for i := range c.callers + 1 {
			w.invoices(fmt.Sprint("c", i), 1, 1)
		}
		g := newGate(t)
		slow := files(func(out http.ResponseWriter, r *http.Request) {
			writePDF(out, 100)
			if r.Header.Get("Zuora-Track-Id") != "bystander" {
				g.arrived <- struct{}{}
				<-g.opened
			}
		})
		w.zuora.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			out.Header().Set("Concurrency-Limit-Remaining", c.free)
			slow(out, r, next)
		})
		sideBySide(21, func(i int) {
			if caller := fmt.Sprint("c", i%c.callers); i < 20 {
				w.pdf(caller+"-inv-0", w.as(caller)).wantStatus(200)
				return
			}
			defer g.open()
			for range c.limit {
				<-g.arrived
			}
			sideBySide(10, func(i int) { w.query(fmt.Sprintf(`{commitment(key:"acme-%d"){id}}`, i)).ok() })
			if c.callers == 1 {
				w.pdf("c1-inv-0", w.as("c1"), header{"X-Request-Id": "bystander"}).wantStatus(200)
			}
			if len(g.arrived) > 0 {
				t.Errorf("%+v: %d downloads ran at once", c, c.limit+len(g.arrived))
			}
		})
	}
}

func TestFileCallsThatHangAreTimeoutsAndOpenTheBreaker(t *testing.T) {
	w := start(t, env{"REQUEST_TIMEOUT": "1s"})
	for i := range 10 {
		w.invoices(fmt.Sprint("c", i), 1, 1)
	}
	w.zuora.Intercept(files(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }))
	eventually(t, "the breaker opens", func() bool {
		sideBySide(10, func(i int) {
			if a := w.pdf(fmt.Sprint("c", i, "-inv-0"), w.as(fmt.Sprint("c", i))); a.status != http.StatusServiceUnavailable {
				a.wantStatus(504).fails("TIMEOUT")
			}
		})
		return strings.Contains(w.metrics(), `breaker_state{endpoint="file",vendor="Zuora"} 2`)
	})
	if metrics := w.metrics(); !strings.Contains(metrics, `endpoint="file",outcome="timeout"`) || strings.Contains(metrics, `outcome="canceled"`) {
		t.Errorf("the calls are not counted as timeouts:\n%s", metrics)
	}
}

func TestAClientThatHangsUpIsNeitherAWarningNorATimeout(t *testing.T) {
	w := start(t)
	id := w.invoices("acme", 1, 1)[0].ID
	w.serveFilesOf(30 << 20)
	_, hangUp := w.stall(id, nil)
	hangUp()

	// These two hang up while Zuora is still sending.
	ctx, cancel := context.WithCancel(t.Context())
	w.zuora.Intercept(files(func(out http.ResponseWriter, r *http.Request) {
		writePDF(out, 100)
		cancel()
		<-r.Context().Done()
	}))
	w.pdf(id, ctx)
	g := newGate(t)
	w.zuora.Intercept(g.hold(""))
	queryCtx, cancelQuery := context.WithCancel(t.Context())
	go func() { <-g.arrived; cancelQuery() }()
	w.query(oneInvoice, queryCtx)

	eventually(t, "all three requests end", func() bool { return strings.Count(w.log.String(), `"msg":"request"`) == 3 })
	w.wantNoWarningOrTimeout()
}

func (w *world) wantNoWarningOrTimeout() {
	w.Helper()
	if strings.Contains(w.log.String(), `"level":"WARN"`) || strings.Contains(w.log.String()+w.metrics(), "TIMEOUT") {
		w.Errorf("there is a warning or a timeout:\n%s", w.log)
	}
}
