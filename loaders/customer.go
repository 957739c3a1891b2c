package loaders

import (
	"context"

	"billinggraph/graph/model"
)

// Customer returns the customer with this UUID, or nil.
func (l *Loaders) Customer(ctx context.Context, id string) (*model.Customer, error) {
	if l.sureCart == nil {
		return nil, errNoSureCart
	}
	return l.sureCart.customer.load(ctx, idKey{id: id})
}

// readCustomers cannot tell for a customer whom the list leaves out: they may never have bought.
func (s *sureCartLoaders) readCustomers(ctx context.Context, keys []idKey) (answers[idKey, *model.Customer], error) {
	ids, _ := union(keys, idKey.self)
	if len(ids) == 1 {
		customer, err := s.client.Customer(ctx, ids[0])
		return func(idKey) (*model.Customer, bool) { return customer, true }, err
	}
	rows, err := s.client.Customers(ctx, ids)
	listed := matchByID(rows, func(c *model.Customer) string { return c.VendorID })
	return func(k idKey) (*model.Customer, bool) {
		customer, _ := listed(k)
		return customer, customer != nil
	}, err
}
