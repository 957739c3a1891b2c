package httpapi

import (
	"cmp"
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"billinggraph/graph/model"
	"billinggraph/internal/engine"
)

// statusError is an error that refuses a request with a particular HTTP status.
type statusError struct {
	status int
	err    *model.Error
}

func malformed(status int, message string) *statusError {
	return &statusError{status, model.Errorf(model.BadUserInput, "%s", message)}
}

var tooLarge = &statusError{http.StatusRequestEntityTooLarge, model.Errorf(model.TooComplex, "the request has over %d bytes; the limit is %[1]d", MaxBodyBytes)}

type parameters struct {
	Query         string         `json:"query"`
	OperationName string         `json:"operationName"`
	Variables     jsontext.Value `json:"variables"`
	Extensions    extensions     `json:"extensions"`
	// Relay leaves the name of a document's id to each network layer. These are the usual ones.
	DocumentID string `json:"documentId"`
	DocID      string `json:"doc_id"`
	ID         string `json:"id"`
}

type extensions struct {
	PersistedQuery *struct {
		Version int    `json:"version"`
		Hash    string `json:"sha256Hash"`
	} `json:"persistedQuery"`
}

// readRequest reads the GraphQL parameters from the URL or the body. Its errors never echo the input.
func readRequest(w http.ResponseWriter, r *http.Request) (engine.Request, *statusError) {
	read := readBody
	if r.Method == http.MethodGet {
		read = readURL
	}
	p, refused := read(w, r)
	if refused != nil {
		return engine.Request{}, refused
	}
	request := engine.Request{Query: p.Query, OperationName: p.OperationName, Fresh: wantsFresh(r.Header), QueryOnly: r.Method == http.MethodGet}
	if request.DocumentID = strings.TrimPrefix(cmp.Or(p.DocumentID, p.DocID), "sha256:"); p.Query == "" {
		request.DocumentID = cmp.Or(request.DocumentID, p.ID)
	}
	if persisted := p.Extensions.PersistedQuery; persisted != nil {
		if persisted.Version != 1 {
			return request, malformed(http.StatusBadRequest, "persistedQuery.version must be 1")
		}
		request.DocumentID = persisted.Hash
	}
	switch kind := p.Variables.Kind(); {
	case kind == '{' && p.Variables.IsValid():
		request.Variables = p.Variables
	case len(p.Variables) > 0 && string(p.Variables) != "null":
		return request, malformed(http.StatusBadRequest, "variables must be a JSON object")
	}
	if request.Query == "" && request.DocumentID == "" {
		return request, malformed(http.StatusBadRequest, "query must be given, or the hash or id of a persisted one")
	}
	return request, nil
}

func readURL(_ http.ResponseWriter, r *http.Request) (parameters, *statusError) {
	if len(r.URL.RawQuery) > MaxBodyBytes {
		return parameters{}, tooLarge
	}
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return parameters{}, malformed(http.StatusBadRequest, "the query string must be URL-encoded")
	}
	p := parameters{
		Query: values.Get("query"), OperationName: values.Get("operationName"), Variables: jsontext.Value(values.Get("variables")),
		DocumentID: values.Get("documentId"), DocID: values.Get("doc_id"), ID: values.Get("id"),
	}
	if text := values.Get("extensions"); text != "" && json.Unmarshal([]byte(text), &p.Extensions) != nil {
		return p, malformed(http.StatusBadRequest, "extensions must be a JSON object")
	}
	return p, nil
}

func readBody(w http.ResponseWriter, r *http.Request) (p parameters, _ *statusError) {
	if r.ContentLength > MaxBodyBytes {
		return p, tooLarge
	}
	// A browser must ask before it sends this type to another origin, so no form can post here.
	mediaType, options, err := mime.ParseMediaType(r.Header.Get("Content-Type"))
	if charset := strings.ToLower(options["charset"]); err != nil || mediaType != jsonType || charset != "" && charset != "utf-8" && charset != "utf8" {
		return p, malformed(http.StatusUnsupportedMediaType, "Content-Type must be application/json, in UTF-8")
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, MaxBodyBytes))
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return p, tooLarge
	}
	if err != nil || json.Unmarshal(body, &p) != nil {
		return p, malformed(http.StatusBadRequest, "the body must be one JSON object, with query and operationName as strings and variables and extensions as objects")
	}
	return p, nil
}

func wantsFresh(header http.Header) bool {
	for _, line := range header.Values("Cache-Control") {
		for directive := range strings.SplitSeq(line, ",") {
			if strings.EqualFold(strings.TrimSpace(directive), "no-cache") {
				return true
			}
		}
	}
	return false
}
