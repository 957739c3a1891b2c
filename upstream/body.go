package upstream

import (
	"bytes"
	"io"
	"net/http"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"

	"billinggraph/internal/bufferpool"
)

// maxResponseBytes bounds a response, before and after gunzip.
const maxResponseBytes = 32 << 20

var (
	buffers   bufferpool.Pool
	unzippers = sync.Pool{New: func() any { return new(gzip.Reader) }}
)

// readBody returns the body in a pooled buffer, which the caller must put back even after an error.
// It gunzips with pooled readers, which is faster than leaving that to net/http.
func readBody(response *http.Response) (*bytes.Buffer, error) {
	raw, err := readBounded(response.Body)
	if err != nil || raw.Len() == 0 || !strings.EqualFold(response.Header.Get("Content-Encoding"), "gzip") {
		return raw, err
	}
	unzipper := unzippers.Get().(*gzip.Reader)
	defer unzippers.Put(unzipper)
	if err := unzipper.Reset(raw); err != nil {
		return raw, err
	}
	defer buffers.Put(raw)
	return readBounded(unzipper)
}

func readBounded(from io.Reader) (*bytes.Buffer, error) {
	body := buffers.Get()
	_, err := body.ReadFrom(io.LimitReader(from, maxResponseBytes+1))
	if err == nil && body.Len() > maxResponseBytes {
		err = errTooLarge
	}
	return body, err
}
