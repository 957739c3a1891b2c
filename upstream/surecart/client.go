// Package surecart calls SureCart's subscriptions API.
package surecart

import (
	"context"
	"fmt"
	"net/http"
	"sync/atomic"
	"time"

	"billinggraph/internal/ratelimit"
	"billinggraph/upstream"
	"billinggraph/upstream/internal/wire"
)

// Config is how to reach one store.
type Config struct {
	BaseURL string
	Token   string
}

// Client calls one store.
type Client struct {
	*upstream.Client
	*store
}

// store is what a client shares with the copies that With makes of it.
type store struct {
	baseURL string
	header  http.Header
	// When the store last took and last refused a third level of expansions, in Unix seconds.
	deepWorked, deepRefused atomic.Int64
}

// New returns a client. It makes no call.
func New(cfg Config, calls upstream.Config) *Client {
	c := &Client{upstream.New("SureCart", "X-Request-Id", calls), &store{
		baseURL: cfg.BaseURL + "/v1/",
		header: http.Header{
			"Accept": {"application/json"}, "Accept-Encoding": {"gzip"},
			"Authorization": {"Bearer " + cfg.Token}, "User-Agent": {"billinggraph"},
		},
	}}
	// Previews cannot be batched, so they get a third of the rate, and more only if it is idle.
	c.LimitEndpoint(previewEndpoint, share(c.RateLimit, 3))
	c.UseIdleRate(previewEndpoint)
	// Lookups for webhooks get a quarter, so that a rush of orders cannot starve the customers' reads. Within
	// that they go first: one that times out invalidates all of SureCart, which would add to an overload.
	c.LimitEndpoint(LookupEndpoint, share(c.RateLimit, 4))
	c.Prioritize(LookupEndpoint)
	// SureCart may limit writes more strictly than reads, so a 429 on one must not pause the reads.
	c.LimitEndpoint(cancelEndpoint, ratelimit.Rate{})
	c.LimitEndpoint(resumeEndpoint, ratelimit.Rate{})
	return c
}

// With returns a client that makes its calls with these options.
func (c *Client) With(options upstream.Options) *Client {
	return &Client{c.Client.With(options), c.store}
}

// failure is the part of SureCart's error format that tells what kind of error it is.
type failure struct {
	Type string `json:"type"`
	Code string `json:"code"`
}

// send makes a call whose URL is relative to /v1/, and converts its response with convert.
func send[R, T any](ctx context.Context, c *Client, call upstream.Call, convert func(*R) (*T, error)) (*T, error) {
	call.URL, call.Header = c.baseURL+call.URL, c.header
	if call.Patch != "" {
		call.Header = c.header.Clone()
		call.Header.Set("Content-Type", "application/json")
	}
	var result *T
	call.Read = func(status int, body []byte) error {
		err := failureIn(status, body)
		if err != nil {
			return err
		}
		var response R
		if err := wire.Decode(body, &response); err != nil {
			return err
		}
		result, err = convert(&response)
		return err
	}
	if err := c.Do(ctx, call); err != nil {
		return nil, err
	}
	return result, nil
}

// failureIn returns the failure in a response, or nil if there is none. A 404 means a missing record
// only if it holds SureCart's own error; any other comes from a wrong base URL.
func failureIn(status int, body []byte) error {
	err := upstream.StatusError(status)
	var f failure
	if err != nil && status < http.StatusInternalServerError && wire.Decode(body, &f) == nil &&
		(f.Type == "not_found" || status == http.StatusNotFound && f != failure{}) {
		return fmt.Errorf("%w (HTTP %d)", upstream.ErrNotFound, status)
	}
	return err
}

// share returns one nth of a rate.
func share(rate ratelimit.Rate, n int) ratelimit.Rate {
	if rate.Count < n {
		return ratelimit.Rate{Count: rate.Count, Per: time.Duration(n) * rate.Per}
	}
	return ratelimit.Rate{Count: rate.Count / n, Per: rate.Per}
}
