package zuora

import (
	"context"
	"errors"
	"net/url"
	"strings"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// Account reads one account by its id or number, and returns nil if there is none.
//
// https://developer.zuora.com/v1-api-reference/api/operation/queryAccountByKey/
func (c *Client) Account(ctx context.Context, key string) (*model.Account, error) {
	if !fitsInPath(key) {
		return nil, nil
	}
	type response struct {
		failure
		ID       string                    `json:"id"`
		Number   *string                   `json:"accountNumber"`
		Currency wire.Minor[wire.Currency] `json:"currency"`
	}
	var account *model.Account
	err := c.queryByKey(ctx, "account", "/accounts/"+url.PathEscape(key), decoder(&account, func(r *response) (*model.Account, error) {
		if r.ID == "" || r.Number == nil || *r.Number == "" || !strings.EqualFold(r.ID, key) && !strings.EqualFold(*r.Number, key) {
			return nil, errors.New("expected the account that was asked for")
		}
		return &model.Account{VendorID: r.ID, Number: *r.Number, CurrencyCode: r.Currency.Value.Code}, nil
	}))
	return account, err
}
