// Package zuora reads Zuora's invoices, and its commitments in both generations of that API.
package zuora

import (
	"context"
	"errors"
	"maps"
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

// firstCalls is how many calls are made at once before Zuora has said how many it has room for. It
// is enough for one commitment with its three lists.
const firstCalls = 4

// Client reads one tenant.
type Client struct {
	*upstream.Client
	*tenant
}

// tenant is what a client shares with the copies that With makes of it.
type tenant struct {
	cfg             Config
	header          http.Header
	tokens          *tokens
	prefix, balance *pathVariants
	// When the tenant last gave and last refused periods by account, in Unix seconds.
	byAccountWorked, byAccountRefused atomic.Int64
}

// New returns a client. It makes no call.
func New(cfg Config, calls upstream.Config) *Client {
	tokens := newTokens(cfg, calls)
	calls.PauseByPool = true
	c := &Client{newUpstream(calls), &tenant{
		tokens:  tokens,
		cfg:     cfg,
		header:  http.Header{"Accept": {"application/json"}, "Accept-Encoding": {"gzip"}, "User-Agent": {"billinggraph"}},
		prefix:  newPathVariants(cfg.CommitmentsPath, "/commitments", "/v1/commitments"),
		balance: newPathVariants(cfg.BalancePath, "balancepreview", "balance"),
	}}
	c.StartWith(firstCalls)
	c.SeparatePool().StartWith(1) // the account is read first anyway, and its response reports the pool's room
	optional := map[string]string{"Zuora-Entity-Ids": cfg.EntityID, "Zuora-Org-Ids": cfg.OrgIDs, "Zuora-Version": cfg.Version}
	for name, value := range optional {
		if value != "" {
			c.header.Set(name, value)
		}
	}
	return c
}

func newUpstream(cfg upstream.Config) *upstream.Client {
	return upstream.New("Zuora", "Zuora-Request-Id", cfg)
}

// With returns a client that makes its calls with these options.
func (c *Client) With(options upstream.Options) *Client {
	return &Client{c.Client.With(options), c.tenant}
}

// Close stops any renewal of the token, and closes the idle connections.
func (c *Client) Close() {
	c.tokens.close()
	c.Client.Close()
}

// Paths returns the variants of the commitments and balance paths that are in use.
func (c *Client) Paths() (commitments, balance string) {
	return c.prefix.current(), c.balance.current()
}

// envelope is the body of an HTTP 200, which may still hold a failure.
type envelope interface {
	failed() error
}

// decoder returns a Call.Read that decodes a response, looks for a failure in it, and stores what convert makes of it.
func decoder[R envelope, T any](result *T, convert func(*R) (T, error)) func(status int, body []byte) error {
	return func(status int, body []byte) error {
		if status >= http.StatusMultipleChoices {
			return failureIn(status, body)
		}
		var response R
		if err := wire.Decode(body, &response); err != nil {
			return err
		}
		if err := response.failed(); err != nil {
			return err
		}
		converted, err := convert(&response)
		if err == nil {
			*result = converted
		}
		return err
	}
}

// get reads a path below the commitments prefix, and converts its response with convert. key is the
// commitment or the account that the path is about.
func get[R envelope, T any](ctx context.Context, c *Client, endpoint, key, path string, convert func(*R) (*T, error)) (*T, error) {
	var result *T
	read := decoder(&result, convert)
	err := c.prefix.try(ctx, key, c.prefix.proven.Load(), func(prefix string) error {
		return c.authorized(ctx, upstream.Call{Endpoint: endpoint, URL: c.cfg.BaseURL + prefix + path, Read: read})
	})
	return result, err
}

// orNil turns "not found" into a nil result with no error.
func orNil[T any](result *T, err error) (*T, error) {
	if errors.Is(err, upstream.ErrNotFound) {
		return nil, nil
	}
	return result, err
}

// orGone is orNil for a page of a commitment's or an invoice's rows. That parent is known to exist, so a
// first page that is not found is an error, unless Zuora says plainly that the parent is gone.
func orGone[T any](page *model.Page[T], number int, err error) (*model.Page[T], error) {
	if number == 1 && errors.Is(err, errUnclearNotFound) {
		return nil, err
	}
	return orNil(page, err)
}

// authorized adds the tenant's headers and the shared token to a call, and makes it. If Zuora refuses the
// token, it renews the token and tries once more.
func (c *Client) authorized(ctx context.Context, call upstream.Call) error {
	refused, own := "", call.Header
	for {
		token, err := c.tokens.get(ctx, refused)
		if err != nil {
			return err
		}
		call.Header = c.header.Clone()
		maps.Copy(call.Header, own)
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
