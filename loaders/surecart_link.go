package loaders

import (
	"cmp"
	"context"

	"billinggraph/graph/model"
	"billinggraph/upstream"
	"billinggraph/upstream/surecart"
)

// linkLoaders read, in batches, the linked records that SureCart did not expand.
type linkLoaders struct {
	checkout      *loader[idKey, *model.Checkout]
	product       *loader[idKey, *model.Product]
	receipt       *loader[idKey, *model.Receipt]
	paymentMethod *loader[idKey, *model.PaymentMethod]
	manualPayment *loader[idKey, *model.ManualPayment]
	price         *loader[idKey, *model.Price]
}

func newLinkLoaders(s *sureCartLoaders) linkLoaders {
	type client = *surecart.Client
	// The last argument gives a record's own tags. It is nil for the merchant's records, which are no customer's.
	return linkLoaders{
		checkout: linkLoader(s, "checkout", client.Checkouts, func(r *model.Checkout) string { return r.VendorID },
			func(r *model.Checkout) []string { return []string{ownerTag(r.CustomerID)} }),
		receipt: linkLoader(s, "order", client.Receipts, func(r *model.Receipt) string { return r.VendorID },
			func(r *model.Receipt) []string { return []string{cmp.Or(r.CheckoutID, tagAnyEvent)} }),
		paymentMethod: linkLoader(s, "payment_method", client.PaymentMethods, func(r *model.PaymentMethod) string { return r.VendorID },
			func(r *model.PaymentMethod) []string { return []string{ownerTag(r.CustomerID)} }),
		manualPayment: linkLoader(s, "manual_payment_method", client.ManualPayments, func(r *model.ManualPayment) string { return r.VendorID }, nil),
		product:       linkLoader(s, "product", client.Products, func(r *model.Product) string { return r.VendorID }, nil),
		price:         linkLoader(s, "price", client.Prices, func(r *model.Price) string { return r.VendorID }, nil),
	}
}

func linkLoader[T any](
	s *sureCartLoaders, name string, read func(*surecart.Client, context.Context, []string) ([]*T, error),
	idOf func(*T) string, tagsOf func(*T) []string,
) *loader[idKey, *T] {
	cfg := byIDs(name, idOf, func(ctx context.Context, options upstream.Options, ids []string, _ surecart.Expansions) ([]*T, error) {
		return read(s.client.With(options), ctx, ids)
	})
	return recordLoader(s, cfg, longWait, tagsOf)
}

// Checkout returns the checkout with this UUID, or nil.
func (l *Loaders) Checkout(ctx context.Context, id string) (*model.Checkout, error) {
	return l.sureCart.linked.checkout.load(ctx, idKey{id: id})
}

// Product returns the product with this UUID, or nil.
func (l *Loaders) Product(ctx context.Context, id string) (*model.Product, error) {
	return l.sureCart.linked.product.load(ctx, idKey{id: id})
}

// Receipt returns the order with this UUID, or nil.
func (l *Loaders) Receipt(ctx context.Context, id string) (*model.Receipt, error) {
	return l.sureCart.linked.receipt.load(ctx, idKey{id: id})
}

// PaymentMethod returns the payment method with this UUID, or nil.
func (l *Loaders) PaymentMethod(ctx context.Context, id string) (*model.PaymentMethod, error) {
	return l.sureCart.linked.paymentMethod.load(ctx, idKey{id: id})
}

// ManualPayment returns the manual payment method with this UUID, or nil.
func (l *Loaders) ManualPayment(ctx context.Context, id string) (*model.ManualPayment, error) {
	return l.sureCart.linked.manualPayment.load(ctx, idKey{id: id})
}

// Price returns today's version of the price with this UUID, or nil.
func (l *Loaders) Price(ctx context.Context, id string) (*model.Price, error) {
	return l.sureCart.linked.price.load(ctx, idKey{id: id})
}
