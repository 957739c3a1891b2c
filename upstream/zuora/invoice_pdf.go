package zuora

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"

	"billinggraph/upstream"
	"billinggraph/upstream/internal/wire"
)

const maxPDFBytes = 64 << 20

// ErrArchived means that Zuora has archived a file, and will not send it until someone restores it.
var ErrArchived = errors.New("the file is archived")

var (
	errPDFTooLarge = fmt.Errorf("the file is over %d bytes", maxPDFBytes)
	errNoPDF       = errors.New("expected a PDF")
)

// InvoicePDF streams an invoice's newest PDF. Once the file has begun as a PDF does, it calls open with the
// file's size, or -1 if that is unknown, and copies the file to the writer that open returns. If that is nil,
// it reads no further. An error after open means that the copy is incomplete. If there is no file, the error
// wraps upstream.ErrNotFound, and if the file is archived, ErrArchived.
// Files name no account or status, so the caller must have checked their invoice.
//
// https://developer.zuora.com/v1-api-reference/api/operation/GET_Files/
func (c *Client) InvoicePDF(ctx context.Context, invoiceID string, open func(size int64) io.Writer) error {
	path, err := c.newestFile(ctx, invoiceID)
	if err != nil {
		return err
	}
	// Zuora does not document how the download of an archived file fails, so ask after any refusal. If the
	// status cannot be read, the refusal stands.
	archived := sync.OnceValue(func() bool {
		archived, _ := c.fileArchived(ctx, path)
		return archived
	})
	return c.authorized(ctx, upstream.Call{
		Endpoint: "file",
		URL:      c.cfg.BaseURL + path,
		Header:   http.Header{"Accept": {"application/pdf"}, "Accept-Encoding": {"identity"}},
		Read:     notAPDF,
		Stream:   func(response *http.Response) error { return copyPDF(ctx, response, open) },
		Diagnose: func(err error) error {
			aboutAllCalls := errors.Is(err, upstream.ErrThrottled) || errors.Is(err, upstream.ErrUnauthorized)
			if errors.Is(err, errNoPDF) && !aboutAllCalls && archived() {
				return ErrArchived
			}
			return err
		},
	})
}

// InvoicePDFArchived reports whether an invoice's newest PDF is archived.
func (c *Client) InvoicePDFArchived(ctx context.Context, invoiceID string) (bool, error) {
	path, err := c.newestFile(ctx, invoiceID)
	if err != nil {
		return false, err
	}
	return c.fileArchived(ctx, path)
}

// https://developer.zuora.com/api-references/api/operation/GET_FileStatus
func (c *Client) fileArchived(ctx context.Context, path string) (archived bool, err error) {
	type response struct {
		failure
		Accessible *bool `json:"accessible"`
	}
	read := decoder(&archived, func(r *response) (bool, error) {
		if r.Accessible == nil {
			return false, errors.New("expected the field accessible")
		}
		return !*r.Accessible, nil
	})
	err = c.authorized(ctx, upstream.Call{Endpoint: "file_status", URL: c.cfg.BaseURL + path + "/status", Read: read})
	return archived, err
}

// filePath matches the only paths that a file is read from, since the call carries our token.
var filePath = regexp.MustCompile(`^/v1/files/[\w-][\w.-]*$`)

// newestFile returns the path of an invoice's newest PDF. Zuora lists the newest first, so one page is enough.
//
// https://developer.zuora.com/v1-api-reference/api/operation/GET_InvoiceFiles/
func (c *Client) newestFile(ctx context.Context, invoiceID string) (string, error) {
	type file struct {
		URL     string            `json:"pdfFileUrl"`
		Version wire.Minor[int64] `json:"versionNumber"`
	}
	type response struct {
		failure
		Files []file `json:"invoiceFiles"`
	}
	var path string
	read := decoder(&path, func(r *response) (string, error) {
		switch {
		case r.Files == nil && r.Success == nil:
			return "", errors.New("expected a list")
		case len(r.Files) == 0:
			return "", upstream.ErrNotFound
		}
		newest := slices.MaxFunc(r.Files, func(a, b file) int { return cmp.Compare(a.Version.Value, b.Version.Value) })
		path := strings.TrimPrefix(newest.URL, c.cfg.BaseURL)
		if !filePath.MatchString(path) {
			return "", errors.New("pdfFileUrl is not a file of this tenant")
		}
		return path, nil
	})
	err := c.authorized(ctx, upstream.Call{Endpoint: "invoice_files", URL: c.invoiceListURL(invoiceID, "files", 1), Read: read})
	return path, err
}

// notAPDF returns the error for a response that is not the file. It may be a failure sent with HTTP 200.
func notAPDF(status int, body []byte) error {
	if err := failureIn(status, body); err != nil {
		return fmt.Errorf("%w: %w", errNoPDF, err)
	}
	return errNoPDF
}

// markerRoom is how far from a PDF's start its header may lie, and how far from its end the end marker.
const markerRoom = 1024

// beginsAsPDF looks for the header, and waits for no byte after it. An uploaded file may have a byte order
// mark or other bytes in front. JSON or HTML that only quotes the header does not count.
func beginsAsPDF(body *bufio.Reader) bool {
	for n := 1; n <= markerRoom; n++ {
		start, err := body.Peek(n)
		if err != nil {
			return false
		}
		if bytes.HasSuffix(start, []byte("%PDF-")) {
			first := bytes.TrimSpace(start)[0]
			return first != '{' && first != '<'
		}
	}
	return false
}

// copyPDF checks the start of a file, and then copies it to the writer from open. Only an error from before
// open wraps upstream.ErrDown, so no call is retried once part of the file has been passed on.
func copyPDF(ctx context.Context, response *http.Response, open func(size int64) io.Writer) error {
	body := bufio.NewReader(response.Body)
	if !beginsAsPDF(body) {
		text, err := io.ReadAll(io.LimitReader(body, 64<<10))
		if err != nil {
			return cmp.Or(ctx.Err(), upstream.ErrDown)
		}
		return notAPDF(response.StatusCode, text)
	}
	if response.ContentLength > maxPDFBytes {
		return errPDFTooLarge
	}
	out := &tailWriter{Writer: open(response.ContentLength)}
	if out.Writer == nil {
		return nil
	}
	_, err := io.Copy(out, io.LimitReader(body, maxPDFBytes))
	if err == nil {
		if _, err = body.ReadByte(); err == nil {
			return errPDFTooLarge
		}
	}
	// With neither a length nor chunks, HTTP/1 cannot tell the end of a body from a cut connection.
	unframed := response.ProtoMajor == 1 && response.ContentLength < 0 && response.TransferEncoding == nil
	switch {
	case errors.Is(err, io.EOF) && (!unframed || bytes.Contains(out.tail, []byte("%%EOF"))):
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	}
	return fmt.Errorf("the file was cut short: %s", err.Error())
}

// tailWriter keeps the last bytes that it has written, among which a PDF has its end marker.
type tailWriter struct {
	io.Writer
	tail []byte
}

func (w *tailWriter) Write(p []byte) (int, error) {
	w.tail = append(w.tail, p[max(0, len(p)-markerRoom):]...)
	w.tail = slices.Delete(w.tail, 0, max(0, len(w.tail)-markerRoom))
	return w.Writer.Write(p)
}
