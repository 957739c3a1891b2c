package surecart

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"billinggraph/graph/model"
	"billinggraph/upstream"
	"billinggraph/upstream/internal/wire"
)

// MaxIDs is the most ids that one filter takes.
const MaxIDs = 100

type list[R any] struct {
	Pagination struct {
		Count *int `json:"count"`
		Page  *int `json:"page"`
	} `json:"pagination"`
	Rows []R `json:"data"`
}

// getPage reads a page and checks each row against the filter: SureCart ignores a filter that it
// does not understand, and then sends everyone's rows.
func getPage[R wire.Row[T], T any](
	ctx context.Context, c *Client, endpoint string, query url.Values, number int, fits func(T) bool,
) (*model.Page[T], error) {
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
	call := upstream.Call{Endpoint: endpoint, URL: strings.TrimPrefix(endpoint, webhookPrefix) + "?" + query.Encode()}
	return send(ctx, c, call, func(l *list[R]) (*model.Page[T], error) {
		page, err := wire.Page(l.Rows, number, wire.Listing{Page: l.Pagination.Page, Total: l.Pagination.Count})
		if err == nil && slices.ContainsFunc(page.Rows, func(row T) bool { return !fits(row) }) {
			return nil, errors.New("a row does not fit the request")
		}
		return page, err
	})
}

// getExpanded is getPage for the type root, with nested expansions. SureCart documents two levels, and a store
// may expand a third, ignore it or refuse it. After a refusal, two levels are asked for for an hour.
func getExpanded[R wire.Row[T], T any](
	ctx context.Context, c *Client, root string, filters url.Values, wanted Expansions, number int, fits func(T) bool,
) (*model.Page[T], error) {
	get := func(names []string) (*model.Page[T], error) {
		query := expand(names...)
		maps.Copy(query, filters)
		return getPage[R](ctx, c, root+"s", query, number, fits)
	}
	all, twoLevels := wanted.names(root)
	if len(all) == len(twoLevels) || wire.Recent(&c.deepRefused) {
		return get(twoLevels)
	}
	page, err := get(all)
	switch {
	case err == nil:
		c.deepWorked.Store(time.Now().Unix())
	case errors.Is(err, upstream.ErrBadRequest) && !wire.Recent(&c.deepWorked):
		if page, err = get(twoLevels); err == nil {
			c.deepRefused.Store(time.Now().Unix())
		}
	}
	return page, err
}

// getByID reads up to MaxIDs records, and leaves out those that SureCart does not list.
func getByID[R wire.Row[*T], T any](
	ctx context.Context, c *Client, endpoint string, ids []string, idOf func(*T) string, expansions ...string,
) ([]*T, error) {
	query := expand(expansions...)
	query["ids[]"] = ids
	page, err := getPage[R](ctx, c, endpoint, query, 1, func(row *T) bool {
		return row != nil && slices.Contains(ids, idOf(row))
	})
	if err != nil {
		return nil, err
	}
	return page.Rows, nil
}

// CheckIDFilter returns an error unless a list endpoint, such as "orders", takes these expansions and
// honors its filter by id.
func (c *Client) CheckIDFilter(ctx context.Context, endpoint string, expansions ...string) error {
	const noSuchID = "00000000-0000-4000-8000-000000000000"
	_, err := getByID[record](ctx, c, endpoint, []string{noSuchID}, (*record).VendorID, expansions...)
	return err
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
