package loaders

import (
	"context"

	"billinggraph/graph/model"
	"billinggraph/upstream/surecart"
)

// Checkout returns the record with this UUID, or nil.
//
// Deprecated: Use Linked.
func (l *Loaders) Checkout(ctx context.Context, id string) (*model.Checkout, error) {
	return Linked(l, "checkout", (*surecart.Client).Checkouts, &model.Owner{})(ctx, id)
}

// Receipt returns the record with this UUID, or nil.
//
// Deprecated: Use Linked.
func (l *Loaders) Receipt(ctx context.Context, id string) (*model.Receipt, error) {
	return Linked(l, "order", (*surecart.Client).Receipts, &model.Owner{})(ctx, id)
}

// PaymentMethod returns the record with this UUID, or nil.
//
// Deprecated: Use Linked.
func (l *Loaders) PaymentMethod(ctx context.Context, id string) (*model.PaymentMethod, error) {
	return Linked(l, "payment_method", (*surecart.Client).PaymentMethods, &model.Owner{})(ctx, id)
}

// ManualPayment returns the record with this UUID, or nil.
//
// Deprecated: Use Linked.
func (l *Loaders) ManualPayment(ctx context.Context, id string) (*model.ManualPayment, error) {
	return Linked(l, "manual_payment_method", (*surecart.Client).ManualPayments, nil)(ctx, id)
}

// Product returns the record with this UUID, or nil.
//
// Deprecated: Use Linked.
func (l *Loaders) Product(ctx context.Context, id string) (*model.Product, error) {
	return Linked(l, "product", (*surecart.Client).Products, nil)(ctx, id)
}

// Price returns the record with this UUID, or nil.
//
// Deprecated: Use Linked.
func (l *Loaders) Price(ctx context.Context, id string) (*model.Price, error) {
	return Linked(l, "price", (*surecart.Client).Prices, nil)(ctx, id)
}
