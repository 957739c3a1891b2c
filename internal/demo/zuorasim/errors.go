package zuorasim

import (
	"fmt"
	"net/http"
	"strconv"

	"billinggraph/internal/demo/wire"
)

// The last two digits of a code are its kind. A wrong path and a missing record share theirs.
const (
	codeAuthentication = 90000011
	codePermission     = 50000010
	codeInvalid        = 50000020
	codeParameter      = 50000027
	codeRule           = 50000030
	codeNotFound       = 50000040
	codeLimit          = 50000070
)

type failure struct {
	status, code int
	message      string
}

func invalid(message string) *failure {
	return &failure{http.StatusBadRequest, codeInvalid, message}
}

// badParameter is Object Query's form of invalid.
func badParameter(message string) *failure {
	return &failure{http.StatusBadRequest, codeParameter, message}
}

func noPermission(http.ResponseWriter, *http.Request) *failure {
	return &failure{http.StatusForbidden, codePermission, "This user may not read invoices."}
}

func notFound(key string) *failure {
	return &failure{http.StatusNotFound, codeNotFound, "Cannot find a commitment with the key " + key + "."}
}

func noEndpoint(_ http.ResponseWriter, r *http.Request) *failure {
	return &failure{http.StatusNotFound, codeNotFound, "The endpoint " + r.URL.EscapedPath() + " does not exist."}
}

func (s *Server) fail(w http.ResponseWriter, f *failure) {
	if f.status == http.StatusUnauthorized && !s.options.ErrorsAs200 {
		writeMessage(w, f.status, f.message)
		return
	}
	status := f.status
	if s.options.ErrorsAs200 {
		status = http.StatusOK
	}
	// Tenants send the code as a number or as a string of digits; each generation here shows one.
	code := strconv.Itoa(f.code)
	if s.options.Generation == January {
		code = strconv.Quote(code)
	}
	requestID := w.Header().Get("Zuora-Request-Id")
	wire.Write(w, status, fmt.Appendf(nil,
		`{"success":false,"processId":%q,"requestId":%q,"reasons":[{"code":%s,"message":%s}]}`,
		ID(requestID)[:16], requestID, code, wire.JSON(f.message)))
}

// writeMessage is the shape of an error from the gateway, which never reached the application.
func writeMessage(w http.ResponseWriter, status int, message string) {
	wire.Write(w, status, fmt.Appendf(nil, `{"message":%s}`, wire.JSON(message)))
}
