// Package surecart reads SureCart's subscriptions API.
package surecart

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"billinggraph/graph/model"
	"billinggraph/upstream"
	"billinggraph/upstream/internal/wire"
)

// MaxIDs is the most ids that one filter takes.
const MaxIDs = 100

// Config is how to reach one store.
type Config struct {
	BaseURL string
	Token   string
}

// Client reads one store.
type Client struct {
	*upstream.Client
	baseURL string
	header  http.Header
}

// New returns a client. It makes no call.
func New(cfg Config, calls upstream.Config) *Client {
	return &Client{
		Client:  upstream.New("SureCart", "X-Request-Id", calls),
		baseURL: cfg.BaseURL + "/v1/",
		header:  http.Header{"Accept": {"application/json"}, "Accept-Encoding": {"gzip"}, "Authorization": {"Bearer " + cfg.Token}, "User-Agent": {"billinggraph"}},
	}
}

// failure is SureCart's error shape, as far as it tells what kind of error it is.
type failure struct {
	Type string `json:"type"`
	Code string `json:"code"`
}

func get[A any](ctx context.Context, c *Client, endpoint, path string, use func(*A) error) error {
	return c.Do(ctx, upstream.Call{Endpoint: endpoint, URL: c.baseURL + path, Header: c.header, Read: func(status int, body []byte) error {
		if err := upstream.StatusError(status); err != nil {
			var f failure
			// A 404 without SureCart's own error in it comes from somewhere else: a wrong base URL.
			if status < http.StatusInternalServerError && wire.Decode(body, &f) == nil &&
				(f.Type == "not_found" || status == http.StatusNotFound && f != failure{}) {
				return fmt.Errorf("%w (HTTP %d)", upstream.ErrNotFound, status)
			}
			return err
		}
		var a A
		if err := wire.Decode(body, &a); err != nil {
			return err
		}
		return use(&a)
	}})
}

type list[R any] struct {
	Pagination struct {
		Count *int `json:"count"`
		Page  *int `json:"page"`
	} `json:"pagination"`
	Rows []R `json:"data"`
}

// getPage reads a page and checks each row against the filter: SureCart ignores a filter that it
// does not understand, and then sends everyone's rows.
func getPage[R wire.Row[T], T any](ctx context.Context, c *Client, resource string, query url.Values, number int, fits func(T) bool) (page *model.Page[T], err error) {
	for name, values := range query {
		if len(values) == 0 {
			return &model.Page[T]{Total: new(0)}, nil
		}
		if len(values) > MaxIDs {
			return nil, fmt.Errorf("%d values for %s", len(values), name)
		}
	}
	query.Set("page", strconv.Itoa(number))
	query.Set("limit", strconv.Itoa(model.PageSize))
	err = get(ctx, c, resource, resource+"?"+query.Encode(), func(a *list[R]) (err error) {
		page, err = wire.Page(a.Rows, number, wire.Listing{Page: a.Pagination.Page, Total: a.Pagination.Count})
		if err == nil && slices.ContainsFunc(page.Rows, func(row T) bool { return !fits(row) }) {
			return errors.New("a row does not fit the filter")
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return page, nil
}

// getByID reads up to MaxIDs records, and leaves out those that SureCart does not list.
func getByID[R wire.Row[T], T any](ctx context.Context, c *Client, resource string, ids []string, idOf func(T) string) ([]T, error) {
	page, err := getPage[R](ctx, c, resource, url.Values{"ids[]": ids}, 1, func(row T) bool { return slices.Contains(ids, idOf(row)) })
	if err != nil {
		return nil, err
	}
	return page.Rows, nil
}

// filter adds a list filter unless it is nil. An empty one matches nothing, and is never sent.
func filter(query url.Values, name string, values []string) {
	if values != nil {
		query[name] = values
	}
}

func allows[T comparable](values []T, value T) bool {
	return values == nil || slices.Contains(values, value)
}
