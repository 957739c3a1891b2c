package httpapi

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"regexp"
	"strconv"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/graph/model"
	"billinggraph/upstream"
)

const pdfType = "application/pdf"

// A download holds one of Zuora's concurrent calls, so a slow client is cut off. A PDF must begin within
// REQUEST_TIMEOUT, as any response must, and then has these limits.
const (
	maxTransfer = 30 * time.Second
	maxStall    = 10 * time.Second // for one write
)

var noPDF = malformed(http.StatusNotFound, "there is no such invoice, or it has no PDF yet")

// invoicePDF serves /invoices/{id}/pdf.
func (a *api) invoicePDF(w http.ResponseWriter, r *http.Request) {
	out := &responder{w: w, r: r}
	if report := a.observe("invoice pdf", out, a.sendPDF); report.codes != nil && out.status == http.StatusOK {
		panic(http.ErrAbortHandler) // drops the connection, so that the client cannot take a part for the whole
	}
}

// sendPDF admits the caller, checks that the invoice is theirs, and streams its file.
func (a *api) sendPDF(ctx context.Context, out *responder, report *report) *statusError {
	report.operation = "GET /invoices/{id}/pdf"
	caller, refused := a.admit(ctx, out.w, out.r)
	if refused != nil {
		return refused
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	timeout := time.AfterFunc(a.Engine.Timeout, cancel) // not a deadline, because it moves once the file begins
	defer timeout.Stop()

	// The invoice is read afresh: if it was unposted since it was cached, its newest file may be a draft's.
	ctx, reads := a.Loaders.Begin(ctx, &graphql.OperationContext{Operation: &ast.OperationDefinition{}}, caller.Subject, true)
	defer reads.End()
	defer func() { report.cost.VendorCalls = reads.Calls() }()
	invoice, err := a.Loaders.Invoice(ctx, out.r.PathValue("id"), caller.AccountFilter())
	if err != nil {
		return pdfFailure(out.w, err)
	}
	if invoice == nil || !caller.Sees(invoice.Owner()) {
		return noPDF
	}
	err = a.Loaders.InvoicePDF(ctx, invoice, func(size int64) io.Writer {
		timeout.Reset(maxTransfer)
		writePDFHeader(out, invoice, size)
		return impatientWriter{out.w, min(maxStall, a.Engine.Timeout)}
	})
	if err != nil {
		return pdfFailure(out.w, err)
	}
	return nil
}

func pdfFailure(w http.ResponseWriter, err error) *statusError {
	coded := model.Coded(err)
	switch {
	case errors.Is(err, upstream.ErrNotFound):
		return noPDF
	case coded.Code == model.RateLimited, coded.Code == model.UpstreamUnavailable:
		return retryLater(w, http.StatusServiceUnavailable, coded)
	case coded.Code == model.Timeout:
		return &statusError{http.StatusGatewayTimeout, coded}
	case coded.Code == model.NotConfigured:
		return &statusError{http.StatusNotImplemented, coded}
	case coded.Code == model.Internal:
		return &statusError{http.StatusInternalServerError, coded}
	}
	return &statusError{http.StatusBadGateway, coded}
}

var unsafeInFileName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

func writePDFHeader(out *responder, invoice *model.Invoice, size int64) {
	name := "invoice"
	if invoice.Number != nil {
		name = cmp.Or(unsafeInFileName.ReplaceAllString(*invoice.Number, "_"), name)
	}
	header := out.w.Header()
	header.Set("Content-Type", pdfType)
	header.Set("Content-Disposition", `attachment; filename="`+name[:min(len(name), 100)]+`.pdf"`)
	header.Set("Cache-Control", "private, no-store")
	if size >= 0 {
		header.Set("Content-Length", strconv.FormatInt(size, 10))
	}
	out.status = http.StatusOK
	out.w.WriteHeader(out.status)
}

// impatientWriter sends each write at once, and fails if the client does not take it in time.
type impatientWriter struct {
	w       http.ResponseWriter
	timeout time.Duration
}

func (w impatientWriter) Write(p []byte) (int, error) {
	controller := http.NewResponseController(w.w)
	if err := controller.SetWriteDeadline(time.Now().Add(w.timeout)); err != nil {
		return 0, err
	}
	n, err := w.w.Write(p)
	if err == nil {
		err = controller.Flush()
	}
	if err == nil { // the time until the next write is Zuora's, not the client's
		err = controller.SetWriteDeadline(time.Now().Add(maxTransfer))
	}
	return n, err
}
