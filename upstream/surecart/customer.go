package surecart

import (
	"context"
	"errors"
	"net/url"
	"strings"

	"billinggraph/graph/model"
	"billinggraph/upstream"
)

// Customer reads one customer, and returns nil if there is none.
//
// https://developer.surecart.com/api-reference/customers/retrieve
func (c *Client) Customer(ctx context.Context, id string) (*model.Customer, error) {
	id, ok := model.ParseUUID(id)
	if !ok {
		return nil, nil
	}
	call := upstream.Call{Endpoint: "customer", URL: "customers/" + id}
	found, err := send(ctx, c, call, func(w *customer) (*model.Customer, error) {
		if w.VendorID() != id {
			return nil, errors.New("expected the customer that was asked for")
		}
		return w.Model(), nil
	})
	if errors.Is(err, upstream.ErrNotFound) {
		return nil, nil
	}
	return found, err
}

// Customers reads customers by id. It leaves out those who never bought, whom Customer finds.
//
// https://developer.surecart.com/api-reference/customers/list
func (c *Client) Customers(ctx context.Context, ids []string) ([]*model.Customer, error) {
	return getByID[customer](ctx, c, "customers", ids, func(row *model.Customer) string { return row.VendorID })
}

// CustomersByEmail reads the first page of the customers with an address. It leaves out the same ones as Customers.
//
// https://developer.surecart.com/api-reference/customers/list
func (c *Client) CustomersByEmail(ctx context.Context, email string) ([]*model.Customer, error) {
	page, err := getPage[customer](ctx, c, "customers", url.Values{"email": {email}}, 1, func(row *model.Customer) bool {
		return row.Email != nil && strings.EqualFold(*row.Email, email)
	})
	if err != nil {
		return nil, err
	}
	return page.Rows, nil
}

type customer struct {
	record
	Name     *string `json:"name"`
	Email    *string `json:"email"`
	LiveMode *bool   `json:"live_mode"`
}

func (w customer) Model() *model.Customer {
	return &model.Customer{VendorID: w.VendorID(), Name: w.Name, Email: w.Email, LiveMode: w.LiveMode}
}
