package surecartsim

import (
	"net/http"
	"strings"

	"billinggraph/internal/demo/injector"
	"billinggraph/internal/demo/wire"
)

type failure struct {
	status              int
	kind, code, message string
	attribute           string // the parameter at fault, if any
}

func invalid(attribute, message string) *failure {
	return &failure{http.StatusUnprocessableEntity, "invalid_request", "request.invalid", message, attribute}
}

func unauthorized() *failure {
	return &failure{
		status: http.StatusUnauthorized, kind: "unauthorized", code: "token.invalid", message: "The secret key is not valid.",
	}
}

func notFound(what, message string) *failure {
	return &failure{status: http.StatusNotFound, kind: "not_found", code: what + ".not_found", message: message}
}

// throttle sends no Retry-After, since SureCart does not promise one.
func throttle(w http.ResponseWriter, _ injector.Usage) {
	fail(w, &failure{
		status: http.StatusTooManyRequests, kind: "rate_limit", code: "rate_limit.exceeded", message: "Too many calls.",
	})
}

func fail(w http.ResponseWriter, f *failure) {
	// validation_errors changes shape: an object when empty, an array otherwise.
	var details any = struct{}{}
	if f.attribute != "" {
		details = []map[string]string{{"attribute": f.attribute, "type": "invalid", "code": f.code, "message": f.message}}
	}
	word := strings.ToLower(strings.ReplaceAll(http.StatusText(f.status), " ", "_"))
	wire.Write(w, f.status, wire.JSON(struct {
		Status  string `json:"http_status"`
		Type    string `json:"type"`
		Code    string `json:"code"`
		Message string `json:"message"`
		Details any    `json:"validation_errors"`
	}{word, f.kind, f.code, f.message, details}))
}
