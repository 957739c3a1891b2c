package surecart

import (
	"context"
	"errors"

	"billinggraph/graph/model"
	"billinggraph/upstream"
)

// Customer reads one customer, and returns nil if there is none.
//
//	GET /v1/customers/{id}
func (c *Client) Customer(ctx context.Context, id string) (found *model.Customer, err error) {
	id, ok := model.ParseUUID(id)
	if !ok {
		return nil, nil
	}
	err = get(ctx, c, "customer", "customers/"+id, func(w *customer) error {
		if w.VendorID() != id {
			return errors.New("the customer that was asked for is due")
		}
		found = w.Model()
		return nil
	})
	if errors.Is(err, upstream.ErrNotFound) {
		return nil, nil
	}
	return found, err
}

// Customers reads customers by id. It leaves out those who never bought, whom Customer finds.
//
//	GET /v1/customers
func (c *Client) Customers(ctx context.Context, ids []string) ([]*model.Customer, error) {
	return getByID[customer](ctx, c, "customers", ids, func(row *model.Customer) string { return row.VendorID })
}

type customer struct {
	record
	Name  *string `json:"name"`
	Email *string `json:"email"`
}

func (w customer) Model() *model.Customer {
	return &model.Customer{VendorID: w.VendorID(), Name: w.Name, Email: w.Email}
}
