package e2e

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
)

type (
	header map[string]string
	vars   map[string]any
)

type response struct {
	t      *testing.T
	status int
	header http.Header
	body   string

	Data   json.RawMessage
	Errors []struct {
		Message    string
		Path       []any
		Extensions struct {
			Code              string
			RetryAfterSeconds int
		}
	}
	Extensions struct {
		Cost struct{ Records, VendorCalls int }
	}
}

// query posts a query as staff. Its options are headers, variables and a context.
func (w *world) query(text string, options ...any) *response {
	w.Helper()
	body := map[string]any{"query": text}
	for _, option := range options {
		if variables, ok := option.(vars); ok {
			body["variables"] = variables
		}
	}
	return w.send(http.MethodPost, "/graphql", toJSON(body), options...)
}

func (w *world) open(method, path, body string, options ...any) (*http.Response, error) {
	ctx := w.Context()
	headers := http.Header{"Authorization": {"Bearer " + apiKey}, "Content-Type": {"application/json"}}
	for _, option := range options {
		switch option := option.(type) {
		case context.Context:
			ctx = option
		case header:
			for name, value := range option {
				headers.Set(name, value)
			}
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, w.server.URL+path, strings.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header, request.Host = headers, headers.Get("Host")
	return w.server.Client().Do(request)
}

func (w *world) send(method, path, body string, options ...any) *response {
	a := &response{t: w.T}
	received, err := w.open(method, path, body, options...)
	if err != nil {
		a.body = err.Error()
		return a
	}
	defer func() { _ = received.Body.Close() }()
	text, _ := io.ReadAll(received.Body)
	a.status, a.header, a.body = received.StatusCode, received.Header, string(text)
	_ = json.Unmarshal(text, a) // not every response is JSON
	return a
}

func toJSON(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

func (a *response) String() string { return fmt.Sprintf("HTTP %d %.1500s", a.status, a.body) }

// ok wants no errors.
func (a *response) ok() *response {
	a.t.Helper()
	if a.status != http.StatusOK || a.Data == nil || len(a.Errors) > 0 {
		a.t.Errorf("want no errors, got %v", a)
	}
	return a
}

// is wants no errors and exactly this data.
func (a *response) is(data string) *response {
	a.t.Helper()
	return a.ok().has(data)
}

func (a *response) has(data string) *response {
	a.t.Helper()
	if string(a.Data) != data {
		a.t.Errorf("want the data %s\ngot %v", data, a)
	}
	return a
}

// fails wants errors, all with this code and these words.
func (a *response) fails(code string, words ...string) *response {
	a.t.Helper()
	matches := len(a.Errors) > 0
	for _, err := range a.Errors {
		matches = matches && err.Extensions.Code == code &&
			!slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(err.Message, word) })
	}
	if !matches {
		a.t.Errorf("want %s with %q, got %v", code, words, a)
	}
	return a
}

func (a *response) wantStatus(status int) *response {
	a.t.Helper()
	if a.status != status {
		a.t.Errorf("want HTTP %d, got %v", status, a)
	}
	return a
}

// all returns the values at a path of fields and indexes, taking every item of a list without one.
func (a *response) all(path string) []string {
	var data any
	_ = json.Unmarshal(a.Data, &data)
	return valuesAt(data, strings.Split(path, "."))
}

func valuesAt(value any, path []string) (values []string) {
	switch value := value.(type) {
	case []any:
		if len(path) > 0 {
			if i, err := strconv.Atoi(path[0]); err == nil && i < len(value) {
				return valuesAt(value[i], path[1:])
			}
		}
		for _, item := range value {
			values = append(values, valuesAt(item, path)...)
		}
		return values
	case map[string]any:
		if len(path) > 0 {
			return valuesAt(value[path[0]], path[1:])
		}
	}
	return []string{fmt.Sprint(value)}
}

func (a *response) one(path string) string { return strings.Join(a.all(path), ",") }

func (a *response) want(path string, values ...string) *response {
	a.t.Helper()
	if got := a.all(path); !slices.Equal(got, values) {
		a.t.Errorf("%s: got %d values %.600q\nwant %d %.600q\nin %v", path, len(got), strings.Join(got, " "), len(values), strings.Join(values, " "), a)
	}
	return a
}

// repeat joins n copies of a pattern, with each # replaced by the copy's number.
func repeat(n int, pattern string) string {
	var text strings.Builder
	for i := range n {
		text.WriteString(strings.ReplaceAll(pattern, "#", strconv.Itoa(i)) + " ")
	}
	return text.String()
}
