package httpapi

import (
	"cmp"
	"mime"
	"net/http"
	"net/url"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"billinggraph/graph/model"
	"billinggraph/internal/engine"
	"billinggraph/internal/engine/memory"
)

// statusError is an error that refuses a request with a particular HTTP status.
type statusError struct {
	status int
	err    *model.Error
}

func malformed(status int, message string) *statusError {
	return &statusError{status, model.Errorf(model.BadUserInput, "%s", message)}
}

var tooLarge = &statusError{
	http.StatusRequestEntityTooLarge,
	model.Errorf(model.TooComplex, "the request has over %d bytes; the limit is %[1]d", MaxBodyBytes),
}

type parameters struct {
	Query         string         `json:"query"`
	OperationName string         `json:"operationName"`
	Variables     jsontext.Value `json:"variables"`
	Extensions    jsontext.Value `json:"extensions"`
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
func readRequest(w http.ResponseWriter, r *http.Request, reservation *memory.Reservation) (engine.Request, *statusError) {
	read := readBody
	if r.Method == http.MethodGet {
		read = readURL
	}
	p, refused := read(w, r, reservation)
	if refused != nil {
		return engine.Request{}, refused
	}
	request := engine.Request{
		Query: p.Query, OperationName: p.OperationName, Fresh: wantsFresh(r.Header), QueryOnly: r.Method == http.MethodGet,
	}
	var ok bool
	if request.Variables, ok = objectIn(p.Variables); !ok {
		return request, malformed(http.StatusBadRequest, "variables must be a JSON object")
	}
	var extended extensions
	if text, ok := objectIn(p.Extensions); !ok || text != nil && json.Unmarshal(text, &extended) != nil {
		return request, malformed(http.StatusBadRequest, "extensions must be a JSON object")
	}
	if request.DocumentID = strings.TrimPrefix(cmp.Or(p.DocumentID, p.DocID), "sha256:"); p.Query == "" {
		request.DocumentID = cmp.Or(request.DocumentID, p.ID)
	}
	if persisted := extended.PersistedQuery; persisted != nil {
		if persisted.Version != 1 {
			return request, malformed(http.StatusBadRequest, "persistedQuery.version must be 1")
		}
		request.DocumentID = persisted.Hash
	}
	if request.Query == "" && request.DocumentID == "" {
		return request, malformed(http.StatusBadRequest, "query must be given, or the hash or id of a persisted one")
	}
	return request, nil
}

// objectIn returns the JSON object in a parameter, or nil if the parameter is empty. Clients write an empty
// map as null, as "" or, in PHP and Lua, as []. Some also encode the object a second time, as a string.
func objectIn(value jsontext.Value) (_ jsontext.Value, ok bool) {
	var text string
	if value.Kind() == '"' && json.Unmarshal(value, &text) == nil {
		value = jsontext.Value(text)
	}
	if value.Kind() == '{' {
		return value, value.IsValid()
	}
	empty := strings.Join(strings.Fields(string(value)), "")
	return nil, empty == "" || empty == "null" || empty == "[]"
}

func readURL(_ http.ResponseWriter, r *http.Request, _ *memory.Reservation) (parameters, *statusError) {
	if len(r.URL.RawQuery) > MaxBodyBytes {
		return parameters{}, tooLarge
	}
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return parameters{}, malformed(http.StatusBadRequest, "the query string must be URL-encoded")
	}
	return parameters{
		Query: values.Get("query"), OperationName: values.Get("operationName"),
		Variables: jsontext.Value(values.Get("variables")), Extensions: jsontext.Value(values.Get("extensions")),
		DocumentID: values.Get("documentId"), DocID: values.Get("doc_id"), ID: values.Get("id"),
	}, nil
}

func readBody(w http.ResponseWriter, r *http.Request, reservation *memory.Reservation) (p parameters, _ *statusError) {
	// A browser must ask before it sends this type to another origin, so no form can post here.
	mediaType, options, err := mime.ParseMediaType(r.Header.Get("Content-Type"))
	charset := strings.ToLower(options["charset"])
	if err != nil || mediaType != jsonType || charset != "" && charset != "utf-8" && charset != "utf8" {
		return p, malformed(http.StatusUnsupportedMediaType, "Content-Type must be application/json, in UTF-8")
	}
	body, refused := decodedBody(w, r, reservation)
	if refused != nil {
		return p, refused
	}
	if jsontext.Value(body).Kind() == '[' {
		return p, malformed(http.StatusBadRequest, "batches of operations are not supported, nor needed: "+
			"send each as its own request, and the server batches their vendor calls")
	}
	if json.Unmarshal(body, &p) != nil {
		return p, malformed(http.StatusBadRequest, "the body must be one JSON object, with query and operationName as strings")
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
