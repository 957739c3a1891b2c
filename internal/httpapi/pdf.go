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

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/httpapi/spool"
	"billinggraph/internal/telemetry"
	"billinggraph/upstream"
	"billinggraph/upstream/zuora"
)

const pdfType = "application/pdf"

const (
	// zuoraTime is how long Zuora has to send a file. The file must begin within REQUEST_TIMEOUT.
	zuoraTime = 30 * time.Second
	// A reader has readerTime, and one more second for each readerBytesPerSecond that it has been sent.
	readerTime           = 30 * time.Second
	readerBytesPerSecond = 16 << 10
)

var (
	noPDF           = malformed(http.StatusNotFound, "there is no such invoice, or it has no PDF yet")
	errTooManyFiles = &model.Error{Code: model.RateLimited, Message: "too many files are waiting to be downloaded", RetryAfter: 10 * time.Second}
	errArchived     = model.Errorf(model.UpstreamRejected, "this invoice's PDF is archived at Zuora; ask the billing team to restore it")
)

// invoicePDF serves /invoices/{id}/pdf.
func (a *api) invoicePDF(w http.ResponseWriter, r *http.Request) {
	a.observe("invoice pdf", &responder{w: w, r: r}, a.sendPDF)
}

// sendPDF reads the whole file from Zuora before it sends any of it. So a slow reader holds none of Zuora's
// places, and a file that breaks off gets an error status.
func (a *api) sendPDF(ctx context.Context, out *responder, report *report) *statusError {
	report.operation = "GET /invoices/{id}/pdf"
	caller, refused := a.admit(ctx, out.w, out.r, report)
	if refused != nil {
		return refused
	}
	// The server's own deadline could pass while Zuora is still sending.
	_ = http.NewResponseController(out.w).SetWriteDeadline(time.Now().Add(a.Engine.Timeout + zuoraTime + readerTime))
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	timeout := time.AfterFunc(a.Engine.Timeout, func() { cancel(context.DeadlineExceeded) })
	defer timeout.Stop()
	start, atZuora := time.Now(), &telemetry.Stopwatch{}
	ctx = telemetry.WithStopwatch(ctx, atZuora)
	fail := func(err error) *statusError {
		// A timeout is not Zuora's fault if most of the time went in our own queues.
		queuedTooLong := errors.Is(context.Cause(ctx), context.DeadlineExceeded) && atZuora.AddCalls(0) < time.Since(start)/2
		if queuedTooLong || errors.Is(context.Cause(ctx), spool.ErrFull) {
			err = errTooManyFiles
		}
		return pdfFailure(out.w, err)
	}

	// The cache is not used: if the invoice has become a draft again, its newest file may be the draft's.
	ctx, reads := a.Loaders.BeginDownload(access.WithCaller(ctx, caller), caller.Subject)
	defer reads.End()
	defer func() { report.cost.VendorCalls = reads.Calls() }()
	invoice, err := a.visibleInvoice(ctx, caller, out.r.PathValue("id"))
	if err != nil {
		return fail(err)
	}
	if invoice == nil {
		return noPDF
	}

	file := a.files.NewFile(caller.Subject, a.Telemetry.Log, func() { cancel(spool.ErrFull) })
	defer file.Close()
	err = a.Loaders.InvoicePDF(ctx, invoice, func(size int64) io.Writer {
		if out.r.Method == http.MethodHead {
			writePDFHeader(out, invoice, size)
			return nil
		}
		timeout.Reset(zuoraTime)
		return file
	})
	switch {
	case err != nil:
		return fail(err)
	case out.r.Method == http.MethodGet:
		writePDFHeader(out, invoice, file.Size())
		sendToReader(out, file.Reader())
	}
	return nil
}

// visibleInvoice returns the invoice with this id or number, or nil if there is none that the caller may see.
// It applies the access rules as they would apply to the query { invoice(key: key) { pdfPath } }.
func (a *api) visibleInvoice(ctx context.Context, caller *access.Caller, key string) (*model.Invoice, error) {
	mayAsk := func(typeName, field string, args map[string]any) error {
		definition := a.Engine.Schema.Schema().Types[typeName].Fields.ForName(field)
		return caller.MayAsk(access.Field{Type: typeName, Definition: definition, Args: args})
	}
	if err := cmp.Or(mayAsk("Query", "invoice", map[string]any{"key": key}), mayAsk("Invoice", "pdfPath", nil)); err != nil {
		return nil, err
	}
	invoice, err := a.Loaders.Invoice(ctx, key, caller.AccountFilter())
	if invoice == nil || !caller.MaySee(invoice) {
		return nil, err
	}
	return invoice, nil
}

// sendToReader sends a file until it ends, or the reader hangs up or falls behind. If it stops early, net/http
// breaks off the response, which is then short of its Content-Length.
func sendToReader(out *responder, file io.Reader) {
	piece := make([]byte, readerBytesPerSecond)
	for deadline := time.Now().Add(readerTime); ; {
		deadline = deadline.Add(time.Second)
		n, _ := io.ReadFull(file, piece)
		if n == 0 || writeBy(out.w, out.r, piece[:n], deadline) != nil {
			return
		}
	}
}

func pdfFailure(w http.ResponseWriter, err error) *statusError {
	coded := model.Coded(err)
	switch {
	case errors.Is(err, upstream.ErrNotFound):
		return noPDF
	case errors.Is(err, zuora.ErrArchived):
		return &statusError{http.StatusConflict, errArchived}
	case coded.Code == model.RateLimited, coded.Code == model.UpstreamUnavailable:
		return retryLater(w, http.StatusServiceUnavailable, coded)
	case coded.Code == model.Forbidden:
		return &statusError{http.StatusForbidden, coded}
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
