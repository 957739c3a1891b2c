package httpapi

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"strconv"
	"strings"

	"billinggraph/internal/engine"
)

// reply writes the answer to one request. A failed write means that the client has gone, which
// also ends the request's context, so there is nothing to do about one.
type reply struct {
	accepted
	w      http.ResponseWriter
	r      *http.Request
	status int // 0 until the header is written
}

func (p *reply) refuse(refused *refusal) *engine.Answer {
	answer := engine.Refuse(refused.err)
	if p.status == 0 {
		p.whole(refused.status, answer)
	}
	return answer
}

func (p *reply) send(answer *engine.Answer) {
	switch {
	case answer.HasNext != nil:
		p.part(answer)
	case answer.Mutation && p.r.Method == http.MethodGet:
		p.w.Header().Set("Allow", http.MethodPost)
		p.whole(http.StatusMethodNotAllowed, answer)
	// Clients of plain JSON read errors only from a 200, and all clients read this one from a 200.
	case answer.Data == nil && p.mediaType == graphQLResponseType && engine.CodeOf(answer.Errors[0]) != engine.NotPersisted:
		p.whole(http.StatusBadRequest, answer)
	case p.r.Method == http.MethodGet && len(answer.Errors) == 0 && p.unchanged(answer.Data):
		p.begin(http.StatusNotModified, true)
	default:
		p.whole(http.StatusOK, answer)
	}
}

// unchanged sets the ETag, and reports whether the client has that version. The tag is weak because
// it leaves out the cost, which depends on what was cached.
func (p *reply) unchanged(data []byte) bool {
	sum := sha256.Sum256(data)
	tag := `"` + base64.RawURLEncoding.EncodeToString(sum[:18]) + `"`
	p.w.Header().Set("ETag", "W/"+tag)
	held := strings.Join(p.r.Header.Values("If-None-Match"), ",")
	return held == "*" || strings.Contains(held, tag)
}

func (p *reply) begin(status int, storable bool) {
	header := p.w.Header()
	header.Add("Vary", "Authorization")
	header.Add("Vary", "Accept")
	if storable {
		header.Set("Cache-Control", "private, no-cache")
	} else {
		header.Set("Cache-Control", "private, no-cache, no-store")
	}
	p.status = status
	p.w.WriteHeader(status)
}

func (p *reply) whole(status int, answer *engine.Answer) {
	body := answer.AppendJSON(make([]byte, 0, len(answer.Data)+128))
	p.w.Header().Set("Content-Type", cmp.Or(p.mediaType, jsonType)+"; charset=utf-8")
	p.w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	p.begin(status, answer.Data != nil && !answer.Mutation)
	_, _ = p.w.Write(body)
}

// part ends with the boundary, so that a client can use it without waiting for the next one.
func (p *reply) part(answer *engine.Answer) {
	var body []byte
	if p.status == 0 {
		p.w.Header().Set("Content-Type", `multipart/mixed; boundary="-"; deferSpec=`+deferSpec)
		p.w.Header().Set("X-Accel-Buffering", "no")
		p.begin(http.StatusOK, true)
		body = append(body, "\r\n---\r\n"...)
	}
	body = append(body, "Content-Type: application/json; charset=utf-8\r\n\r\n"...)
	body = append(answer.AppendJSON(body), "\r\n---"...)
	if !*answer.HasNext {
		body = append(body, "--"...)
	}
	_, _ = p.w.Write(append(body, "\r\n"...))
	_ = http.NewResponseController(p.w).Flush()
}
