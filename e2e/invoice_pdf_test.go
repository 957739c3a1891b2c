package e2e

import (
	"bytes"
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
		"an error with HTTP 200":     {file(200, zuoraError(50000010, "No permission.")), 502},
		"an outage with HTTP 200":    {file(200, zuoraError(50000060, "Internal error.")), 503},
		"a gateway's page":           {file(200, "<html>"), 502},
		"an error that quotes a PDF": {file(200, `{"message":"%PDF- is missing"}`), 502},
		"nothing":                    {file(200, ""), 502},
		"a part":                     {file(206, "%PDF-1.4"), 502},
		"a redirect":                 {file(302, "", "Location", other+"/v1/files/a"), 502},
		"a pause":                    {file(429, "", "Retry-After", "120"), 503},
		"a length over the limit":    {file(200, "%PDF-1.4", "Content-Length", strconv.Itoa(64<<20+1)), 502},
		"a cut in the first bytes":   {file(200, "%PD", "Content-Length", "100"), 503},
		"a list that is an error":    {reply("/files", 200, zuoraError(50000010, "No permission.")), 502},
		"a foreign pdfFileUrl":       {listing(other + "/v1/files/a"), 502},
		"one with no scheme":         {listing(strings.TrimPrefix(other, "http:") + "/v1/files/a"), 502},
		"one that leaves /v1/files":  {listing("/v1/files/../invoices"), 502},
		"one that is only dots":      {listing("/v1/files/.."), 502},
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

func TestBytesBeforeThePDFHeaderAreServedAsTheyAre(t *testing.T) {
	w := start(t)
	id := w.invoices("acme", 1, 1)[0].ID
	for _, front := range []string{"\xef\xbb\xbf", "\r\n", strings.Repeat("\x00", 1000)} {
		file := front + "%PDF-1.4\n%%EOF\n"
		w.zuora.Intercept(files(func(out http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(out, file) }))
		if a := w.pdf(id); a.status != 200 || a.body != file {
			t.Errorf("%.10q gives %v", front, a)
		}
	}
}

func TestHEADReadsOnlyTheStartOfTheFile(t *testing.T) {
	const origin = "https://app.example.com"
	w := start(t, env{"CORS_ORIGINS": origin})
	id := w.invoices("acme", 1, 1)[0].ID
	dropped := make(chan struct{}, 2)
	for _, length := range []string{"2000000", ""} {
		w.zuora.Intercept(files(func(out http.ResponseWriter, r *http.Request) {
			if length != "" {
				out.Header().Set("Content-Length", length)
			}
			writePDF(out, 10)
			<-r.Context().Done()
			dropped <- struct{}{}
		}))
		a := w.send(http.MethodHead, "/invoices/"+id+"/pdf", "", header{"Origin": origin}).wantStatus(200)
		if a.header.Get("Content-Length") != length || a.header.Get("Content-Type") != "application/pdf" || a.header.Get("Access-Control-Allow-Origin") != origin {
			t.Errorf("got %v", a.header)
		}
		<-dropped
	}
	w.send(http.MethodHead, "/invoices/"+id+"/pdf", "", w.as("other")).wantStatus(404)
	w.wantMetric(`billinggraph_vendor_calls_total{endpoint="file",outcome="ok",vendor="Zuora"} 2`)
}
