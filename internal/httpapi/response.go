package httpapi

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"io"
	"net/http"
	"strconv"
	"strings"

	"billinggraph/internal/bufferpool"
	"billinggraph/internal/engine"
)

// responder writes the response to one request. A failed write means that the client has gone, which
// also ends the request's context, so there is nothing to do about one.
type responder struct {
	accepted
	w      http.ResponseWriter
	r      *http.Request
	status int // 0 until the header is written
}

func (out *responder) refuse(refused *statusError) *engine.Response {
	response := engine.Refuse(refused.err)
	if out.status == 0 {
		out.writeJSON(refused.status, response)
	}
	return response
}

func (out *responder) send(response *engine.Response) {
	switch {
	case response.HasNext != nil:
		out.writePayload(response)
	case response.Mutation && out.r.Method == http.MethodGet:
		out.w.Header().Set("Allow", http.MethodPost)
		out.writeJSON(http.StatusMethodNotAllowed, response)
	// A request error is a 400 only under the newer media type, since application/json clients read errors
	// only from a 200. All clients expect PersistedQueryNotFound in a 200.
	case response.Data == nil && out.mediaType == graphQLResponseType &&
		engine.CodeOf(response.Errors[0]) != engine.NotPersisted:
		out.writeJSON(http.StatusBadRequest, response)
	case out.r.Method == http.MethodGet && len(response.Errors) == 0 && out.unchanged(response.Data):
		out.w.Header().Add("Vary", "Accept-Encoding")
		out.writeHeader(http.StatusNotModified, true)
	default:
		out.writeJSON(http.StatusOK, response)
	}
}

// unchanged sets the ETag, and reports whether the client has that version. The tag is weak because
// it leaves out the cost, which depends on what was cached.
func (out *responder) unchanged(data []byte) bool {
	sum := sha256.Sum256(data)
	tag := `"` + base64.RawURLEncoding.EncodeToString(sum[:18]) + `"`
	out.w.Header().Set("ETag", "W/"+tag)
	known := strings.Join(out.r.Header.Values("If-None-Match"), ",")
	return known == "*" || strings.Contains(known, tag)
}

func (out *responder) writeHeader(status int, cacheable bool) {
	header := out.w.Header()
	header.Add("Vary", "Authorization")
	header.Add("Vary", "Accept")
	if cacheable {
		header.Set("Cache-Control", "private, no-cache")
	} else {
		header.Set("Cache-Control", "private, no-cache, no-store")
	}
	out.status = status
	out.w.WriteHeader(status)
}

var buffers bufferpool.Pool

func (out *responder) writeJSON(status int, response *engine.Response) {
	buffer := buffers.Get()
	defer buffers.Put(buffer)
	buffer.Grow(len(response.Data) + 128) // the data, and room for what is around it
	body := compressed(out.w, out.r, response.AppendJSON(buffer.AvailableBuffer()))
	out.w.Header().Set("Content-Type", cmp.Or(out.mediaType, jsonType)+"; charset=utf-8")
	out.w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	out.writeHeader(status, response.Data != nil && !response.Mutation)
	response.Data = nil // a slow reader must not keep two copies alive
	_, _ = out.w.Write(body)
}

// hideDelimiters rewrites JSON, without changing its value, so that no client takes a piece of it for
// multipart framing. Apollo iOS splits at "---" even inside a string, and at any blank line, which custom
// fields can have because they keep the vendor's whitespace.
var hideDelimiters = strings.NewReplacer("---", `--\u002d`, "\r", "")

// writePayload writes one incremental payload. It ends with the boundary, so that a client can use it
// without waiting for the next one. Some versions of Apollo iOS need the part's header in lower case with
// no charset, and nothing after the closing boundary.
func (out *responder) writePayload(response *engine.Response) {
	start, end := "", "\r\n"
	if out.status == 0 {
		out.w.Header().Set("Content-Type", `multipart/mixed; boundary="-"; `+string(out.deferFormat))
		out.w.Header().Set("X-Accel-Buffering", "no")
		out.writeHeader(http.StatusOK, true)
		start = "\r\n---\r\n"
	}
	if !*response.HasNext {
		end = "--"
	}
	payload := hideDelimiters.Replace(string(response.AppendJSON(nil)))
	_, _ = io.WriteString(out.w, start+"content-type: application/json\r\n\r\n"+payload+"\r\n---"+end)
	_ = http.NewResponseController(out.w).Flush()
}
