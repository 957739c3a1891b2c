package loaders

import (
	"context"

	"billinggraph/graph/model"
)

// Checkout returns the checkout with this UUID, or nil.
func (l *Loaders) Checkout(ctx context.Context, id string) (*model.Checkout, error) {
	return l.sureCart.checkout.load(ctx, idKey{id: id})
}

func (s *sureCartLoaders) readCheckouts(ctx context.Context, keys []idKey) (answers[idKey, *model.Checkout], error) {
	ids, _ := union(keys, idKey.self)
	rows, err := s.client.Checkouts(ctx, ids)
	return matchByID(rows, func(c *model.Checkout) string { return c.VendorID }), err
}

// Product returns the product with this UUID, or nil.
func (l *Loaders) Product(ctx context.Context, id string) (*model.Product, error) {
	return l.sureCart.product.load(ctx, idKey{id: id})
}

func (s *sureCartLoaders) readProducts(ctx context.Context, keys []idKey) (answers[idKey, *model.Product], error) {
	ids, _ := union(keys, idKey.self)
	rows, err := s.client.Products(ctx, ids)
	return matchByID(rows, func(p *model.Product) string { return p.VendorID }), err
}
