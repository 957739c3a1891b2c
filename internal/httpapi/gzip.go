package httpapi

import (
	"bytes"
	"net/http"
	"strconv"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"
)

// minGzipBytes is the shortest body that is worth compressing.
const minGzipBytes = 1 << 10

var gzipWriters = sync.Pool{New: func() any { return gzip.NewWriter(nil) }}

// compressed returns a body as gzip and sets its Content-Encoding, if the client accepts that. It compresses the
// whole body before any is sent. A middleware would keep a megabyte of compressor for each slow reader.
func compressed(w http.ResponseWriter, r *http.Request, body []byte) []byte {
	w.Header().Add("Vary", "Accept-Encoding")
	if len(body) < minGzipBytes || !acceptsGzip(r.Header) {
		return body
	}
	var out bytes.Buffer
	writer := gzipWriters.Get().(*gzip.Writer)
	writer.Reset(&out)
	_, _ = writer.Write(body) // a buffer takes every write
	_ = writer.Close()
	writer.Reset(nil)
	gzipWriters.Put(writer)
	w.Header().Set("Content-Encoding", "gzip")
	return out.Bytes()
}

func acceptsGzip(header http.Header) bool {
	for item := range strings.SplitSeq(strings.ToLower(strings.Join(header.Values("Accept-Encoding"), ",")), ",") {
		if name, parameter, _ := strings.Cut(item, ";"); strings.TrimSpace(name) == "gzip" {
			quality, err := strconv.ParseFloat(strings.TrimPrefix(strings.TrimSpace(parameter), "q="), 32)
			return err != nil || quality > 0
		}
	}
	return false
}
