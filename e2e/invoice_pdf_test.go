package e2e

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"billinggraph/internal/demo/zuorasim"
)

func (w *world) pdf(id string, options ...any) *response {
	return w.send(http.MethodGet, "/invoices/"+id+"/pdf", "", options...)
}

// download returns the status of a PDF's response, the size of its body, and the error that ended the body early.
func (w *world) download(id string) (status int, size int64, err error) {
	received, err := w.open(http.MethodGet, "/invoices/"+id+"/pdf", "")
	if err != nil {
		return 0, 0, err
	}
	defer func() { _ = received.Body.Close() }()
	size, err = io.Copy(io.Discard, received.Body)
	return received.StatusCode, size, err
}

// files hands the calls for a file's content to send, and lets the others through.
func files(send func(out http.ResponseWriter, r *http.Request)) interceptor {
	return func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if strings.Contains(r.URL.Path, "/v1/files/") {
			next = http.HandlerFunc(send)
		}
		next.ServeHTTP(out, r)
	}
}

var pdfChunk = append([]byte("%PDF-"), bytes.Repeat([]byte(" "), 64<<10-5)...)

// writePDF sends the first bytes of an endless file.
func writePDF(out http.ResponseWriter, size int) {
	for ; size > 0; size -= len(pdfChunk) {
		if _, err := out.Write(pdfChunk[:min(size, len(pdfChunk))]); err != nil {
			return
		}
	}
	_ = http.NewResponseController(out).Flush()
}

func TestThePDFIsTheNewestFileWithSafeHeaders(t *testing.T) {
	const origin = "https://app.example.com"
	w := start(t, oauth, env{"CORS_ORIGINS": origin})
	invoice := zuorasim.Billed("acme", `INV "1"/é`, today, 30)
	invoice.Paid = 1_00 // which makes a second version
	w.zuora.PutInvoices(invoice)
	path := w.query(`{invoice(key:"`+invoice.ID+`"){pdfPath}}`, w.as("acme")).ok().one("invoice.pdfPath")
	w.zuora.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if next.ServeHTTP(out, r); strings.HasSuffix(r.URL.Path, "/files") {
			w.zuora.RevokeTokens()
		}
	})
	a := w.send(http.MethodGet, path, "", w.as("acme"), header{"Origin": origin, "Accept": "application/pdf", "Accept-Encoding": "gzip"}).wantStatus(200)
	if !strings.HasPrefix(a.body, "%PDF-") || !strings.HasSuffix(a.body, "%%EOF\n") || !strings.Contains(a.body, "299.00") {
		t.Errorf("got %v", a)
	}
	for name, want := range map[string]string{
		"Content-Type": "application/pdf", "Content-Encoding": "", "Cache-Control": "private, no-store", "X-Content-Type-Options": "nosniff",
		"Content-Disposition": `attachment; filename="INV_1_.pdf"`, "Access-Control-Allow-Origin": origin,
		"Access-Control-Expose-Headers": "Content-Disposition, Etag, Retry-After, X-Request-Id",
	} {
		if got := a.header.Get(name); got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
	if calls := w.zuora.Calls(); calls[len(calls)-1].Header.Get("Accept") != "application/pdf" {
		t.Errorf("the file was asked for with %v", calls[len(calls)-1].Header.Get("Accept"))
	}
}

func TestThePDFSharesAuthAndTheRateLimitWithQueries(t *testing.T) {
	w := start(t, env{"CALLER_RATE_LIMIT": "2/1h"})
	id := w.invoices("acme", 1, 1)[0].ID
	w.pdf(id, header{"Authorization": ""}).wantStatus(401).fails("UNAUTHENTICATED")
	w.wantCalls(0)
	w.pdf(id, w.as("acme")).wantStatus(200)
	w.query(`{__typename}`, w.as("acme")).ok()
	w.pdf(id, w.as("acme")).wantStatus(429).fails("RATE_LIMITED")
	w.replica(env{"ZUORA_BASE_URL": "", "ZUORA_TOKEN": ""}).pdf(id).wantStatus(501).fails("NOT_CONFIGURED")
}

func TestAMissingFileIsA404(t *testing.T) {
	w := start(t)
	all := w.invoices("acme", 2, 1)
	all[0].NoFile = true
	w.zuora.PutInvoices(all[0])
	w.pdf(all[0].ID).wantStatus(404)
	w.zuora.Intercept(reply("/files", 200, `{"success":true,"invoiceFiles":[{"pdfFileUrl":"/v1/files/gone"}]}`))
	w.pdf(all[1].ID).wantStatus(404)
}

func TestWhatIsNotAPDFIsNeverSentAsOne(t *testing.T) {
	var elsewhere atomic.Int32
	other := serve(t, http.HandlerFunc(func(out http.ResponseWriter, _ *http.Request) { elsewhere.Add(1); writePDF(out, 100) })).URL
	file := func(status int, body string, headers ...string) interceptor {
		return files(func(out http.ResponseWriter, r *http.Request) {
			reply("", status, body, append(headers, "Content-Type", "application/pdf")...)(out, r, nil)
		})
	}
	listing := func(url string) interceptor {
		return reply("/files", 200, `{"success":true,"invoiceFiles":[{"pdfFileUrl":"`+url+`"}]}`)
	}
	for name, c := range map[string]struct {
		vendor interceptor
		status int
	}{
		"an error with HTTP 200":    {file(200, zuoraError(50000010, "No permission.")), 502},
		"an outage with HTTP 200":   {file(200, zuoraError(50000060, "Internal error.")), 503},
		"a gateway's page":          {file(200, "<html>"), 502},
		"nothing":                   {file(200, ""), 502},
		"a part":                    {file(206, "%PDF-1.4"), 502},
		"a redirect":                {file(302, "", "Location", other+"/v1/files/a"), 502},
		"a pause":                   {file(429, "", "Retry-After", "120"), 503},
		"a length over the limit":   {file(200, "%PDF-1.4", "Content-Length", strconv.Itoa(64<<20+1)), 502},
		"a cut in the first bytes":  {file(200, "%PD", "Content-Length", "100"), 503},
		"a list that is an error":   {reply("/files", 200, zuoraError(50000010, "No permission.")), 502},
		"a foreign pdfFileUrl":      {listing(other + "/v1/files/a"), 502},
		"one with no scheme":        {listing(strings.TrimPrefix(other, "http:") + "/v1/files/a"), 502},
		"one that leaves /v1/files": {listing("/v1/files/../invoices"), 502},
		"one that is only dots":     {listing("/v1/files/.."), 502},
	} {
		w := start(t)
		id := w.invoices("acme", 1, 1)[0].ID
		w.zuora.Intercept(c.vendor)
		if a := w.pdf(id); a.status != c.status || len(a.Errors) != 1 || elsewhere.Load() > 0 {
			t.Errorf("%s gives %v, after %d calls to another host", name, a, elsewhere.Load())
		}
		for _, call := range w.zuora.Calls() {
			if strings.Contains(call.Path, "..") {
				t.Errorf("%s led to a call of %s", name, call.Path)
			}
		}
	}
}

func TestAFileThatBreaksOffNeverEndsCleanly(t *testing.T) {
	unframed := func(body string) func(http.ResponseWriter, *http.Request) {
		return func(out http.ResponseWriter, _ *http.Request) {
			conn, _, _ := http.NewResponseController(out).Hijack()
			_, _ = io.WriteString(conn, "HTTP/1.0 200 OK\r\n\r\n"+body)
			_ = conn.Close()
		}
	}
	for name, c := range map[string]struct {
		send  func(http.ResponseWriter, *http.Request)
		whole bool
	}{
		"cut between chunks": {send: func(out http.ResponseWriter, _ *http.Request) { writePDF(out, 1<<20); panic(http.ErrAbortHandler) }},
		"short of its length": {send: func(out http.ResponseWriter, _ *http.Request) {
			out.Header().Set("Content-Length", "200")
			writePDF(out, 100)
		}},
		"cut with no framing":   {send: unframed("%PDF-1.4")},
		"whole with no framing": {send: unframed("%PDF-1.4\n%%EOF\n"), whole: true},
		"over the limit":        {send: func(out http.ResponseWriter, _ *http.Request) { writePDF(out, 64<<20+1) }},
		"at the limit":          {send: func(out http.ResponseWriter, _ *http.Request) { writePDF(out, 64<<20) }, whole: true},
	} {
		w := start(t)
		id := w.invoices("acme", 1, 1)[0].ID
		w.zuora.Intercept(files(c.send))
		if status, size, err := w.download(id); status != 200 || (err == nil) != c.whole || !c.whole && !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("a file %s gives HTTP %d with %d bytes, and %v", name, status, size, err)
		}
		w.wantCalls(4) // the invoice, its account, its files and the file, which is not asked for again
	}
}

func TestDownloadsAreStreamedAndLeaveRoomForOtherReads(t *testing.T) {
	start(t).wantDownloadsAtOnce(10, "39")
	start(t).wantDownloadsAtOnce(3, "6")
}

// wantDownloadsAtOnce starts 20 downloads, which Zuora holds halfway until ten other reads have been served.
// Each response reports the room that the tenant's other integrations have left.
func (w *world) wantDownloadsAtOnce(want int, room string) {
	t := w.T
	id := w.invoices("acme", 1, 1)[0].ID
	w.commitments("acme", 10, 1)
	rest, begun := newGate(t), make(chan struct{}, 20)
	halves := files(func(out http.ResponseWriter, _ *http.Request) {
		writePDF(out, 100)
		<-rest.opened
		writePDF(out, 100)
	})
	w.zuora.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		out.Header().Set("Concurrency-Limit-Remaining", room)
		halves(out, r, next)
	})
	sideBySide(21, func(i int) {
		if i == 20 {
			for range want {
				<-begun
			}
			sideBySide(10, func(i int) { w.query(fmt.Sprintf(`{commitment(key:"acme-%d"){id}}`, i)).ok() })
			if len(begun) > 0 {
				t.Errorf("%d downloads ran at once", want+len(begun))
			}
			rest.open()
			return
		}
		received, err := w.open(http.MethodGet, "/invoices/"+id+"/pdf", "")
		if err != nil {
			t.Error(err)
			return
		}
		defer func() { _ = received.Body.Close() }()
		_, _ = io.ReadFull(received.Body, make([]byte, 100))
		begun <- struct{}{}
		if more, err := io.ReadAll(received.Body); len(more) != 100 || err != nil {
			t.Errorf("got %d more bytes, and %v", len(more), err)
		}
	})
}

func TestAClientThatStopsReadingIsCutOffAndFreesItsCall(t *testing.T) {
	w := start(t, env{"REQUEST_TIMEOUT": "2s", "ZUORA_CONCURRENCY": "1"})
	id := w.invoices("acme", 1, 1)[0].ID
	freed := make(chan struct{})
	w.zuora.Intercept(files(func(out http.ResponseWriter, _ *http.Request) {
		writePDF(out, 60<<20) // more than the sockets hold
		close(freed)
	}))
	received, err := w.open(http.MethodGet, "/invoices/"+id+"/pdf", "")
	if err != nil || received.StatusCode != http.StatusOK {
		t.Fatal(received, err)
	}
	defer func() { _ = received.Body.Close() }()
	<-freed
	w.query(`{invoices(accountNumber:"acme"){totalCount}}`).ok()
	if size, err := io.Copy(io.Discard, received.Body); err == nil {
		t.Errorf("the file ended cleanly after %d bytes", size)
	}
}

func TestAFileThatNeverBeginsIsA504(t *testing.T) {
	w := start(t, env{"REQUEST_TIMEOUT": "300ms"})
	id := w.invoices("acme", 1, 1)[0].ID
	w.zuora.Intercept(files(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }))
	w.pdf(id).wantStatus(504).fails("TIMEOUT")
}
