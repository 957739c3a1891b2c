// Package zuora reads Zuora's commitments API, in both its generations.
package zuora

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"sync/atomic"

	"billinggraph/graph/model"
	"billinggraph/internal/telemetry"
	"billinggraph/upstream"
	"billinggraph/upstream/internal/wire"
)

// Config is how to reach one tenant. Set Token, or ClientID and ClientSecret.
type Config struct {
	BaseURL      string
	ClientID     string
	ClientSecret string
	Token        string
	EntityID     string
	OrgIDs       string
	Version      string
	// CommitmentsPath and BalancePath are found out if they are empty.
	CommitmentsPath string
	BalancePath     string
}

// Client reads one tenant.
type Client struct {
	*upstream.Client
	cfg             Config
	header          http.Header
	tokens          *tokens
	prefix, balance *spelling
	// When the tenant last gave and last refused periods by account, in Unix seconds.
	byAccountWorked, byAccountRefused atomic.Int64
}

// New returns a client. It makes no call.
func New(cfg Config, calls upstream.Config) *Client {
	c := &Client{
		Client:  newCalls(calls),
		tokens:  newTokens(cfg, calls),
		cfg:     cfg,
		header:  http.Header{"Accept": {"application/json"}, "Accept-Encoding": {"gzip"}, "User-Agent": {"billinggraph"}},
		prefix:  newSpelling(cfg.CommitmentsPath, "/commitments", "/v1/commitments"),
		balance: newSpelling(cfg.BalancePath, "balancepreview", "balance"),
	}
	for name, value := range map[string]string{"Zuora-Entity-Ids": cfg.EntityID, "Zuora-Org-Ids": cfg.OrgIDs, "Zuora-Version": cfg.Version} {
		if value != "" {
			c.header.Set(name, value)
		}
	}
	return c
}

func newCalls(cfg upstream.Config) *upstream.Client {
	return upstream.New("Zuora", "Zuora-Request-Id", cfg)
}

// Close ends a renewal of the token, and closes the idle connections.
func (c *Client) Close() {
	c.tokens.close()
	c.Client.Close()
}

// Paths returns the spellings of the commitments and balance paths that are in use.
func (c *Client) Paths() (commitments, balance string) {
	return c.prefix.current(), c.balance.current()
}

// answer is the body of a success, which may turn out to hold a failure.
type answer interface {
	failed() error
}

// get reads a path below the commitments prefix and hands the answer to use. A missing record gives
// the zero T.
func get[A answer, T any](ctx context.Context, c *Client, endpoint, path string, use func(*A) (T, error)) (T, error) {
	var result T
	read := func(status int, body []byte) (err error) {
		if status >= http.StatusMultipleChoices {
			return refusal(status, body)
		}
		var a A
		if err := wire.Decode(body, &a); err != nil {
			return err
		}
		if err := a.failed(); err != nil {
			return err
		}
		result, err = use(&a)
		return err
	}
	err := c.prefix.try(ctx, func(prefix string) error {
		return c.authorized(ctx, upstream.Call{Endpoint: endpoint, URL: c.cfg.BaseURL + prefix + path, Read: read})
	})
	if err != nil {
		var zero T
		if errors.Is(err, upstream.ErrNotFound) {
			return zero, nil
		}
		return zero, err
	}
	return result, nil
}

// authorized makes a call with the shared token. If that is refused, it renews it and tries once more.
func (c *Client) authorized(ctx context.Context, call upstream.Call) error {
	refused := ""
	for {
		token, err := c.tokens.get(ctx, refused)
		if err != nil {
			return err
		}
		call.Header = c.header.Clone()
		call.Header.Set("Authorization", "Bearer "+token)
		if id := telemetry.RequestID(ctx); id != "" {
			call.Header.Set("Zuora-Track-Id", id)
		}
		err = c.Do(ctx, call)
		if !errors.Is(err, upstream.ErrUnauthorized) || refused != "" || c.cfg.Token != "" {
			return err
		}
		refused = token
	}
}

// list is the envelope of every list. Its pageSize is left unread: it may be the row count.
type list struct {
	failure
	Page  *int `json:"page"`
	Total *int `json:"total"`
}

func pageOf[T any, R wire.Row[T]](l list, rows []R, number int) (*model.Page[T], error) {
	// A total that ends with a full page may count only what has been sent, and then there may be more.
	if l.Total != nil && *l.Total == number*model.PageSize && len(rows) == model.PageSize {
		l.Total = nil
	}
	return wire.Page(rows, number, wire.Listing{Page: l.Page, Total: l.Total})
}

func paged(query url.Values, number int) string {
	text := "?page=" + strconv.Itoa(number) + "&pageSize=" + strconv.Itoa(model.PageSize)
	if len(query) > 0 {
		text += "&" + query.Encode()
	}
	return text
}
