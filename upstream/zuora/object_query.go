package zuora

import (
	"context"
	"errors"
	"net/http"

	"billinggraph/upstream"
	"billinggraph/upstream/internal/wire"
)

// objectQuery reads a path of Object Query, the part of Zuora's API that has accounts and invoices.
// It has a pool of concurrent calls to itself.
func (c *Client) objectQuery(ctx context.Context, endpoint, path string, read func(status int, body []byte) error) error {
	return c.authorized(ctx, upstream.Call{Endpoint: endpoint, URL: c.cfg.BaseURL + "/object-query" + path, Read: read, SeparatePool: true})
}

// queryByKey is objectQuery for one record, and returns no error if there is none. The words of the 404 are
// not documented, so any 404 means a missing record, unless it says that the path is wrong or is a gateway's page.
func (c *Client) queryByKey(ctx context.Context, endpoint, path string, read func(status int, body []byte) error) error {
	err := c.objectQuery(ctx, endpoint, path, func(status int, body []byte) error {
		err := read(status, body)
		if status == http.StatusNotFound && !errors.Is(err, errWrongPath) && (len(body) == 0 || wire.Decode(body, new(failure)) == nil) {
			return upstream.ErrNotFound
		}
		return err
	})
	if errors.Is(err, upstream.ErrNotFound) {
		return nil
	}
	return err
}
