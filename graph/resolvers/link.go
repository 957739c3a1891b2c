package resolvers

import (
	"context"

	"billinggraph/graph/generated"
	"billinggraph/graph/model"
	"billinggraph/loaders"
	"billinggraph/upstream/surecart"
)

type (
	checkout      root
	pendingChange root
	price         root
)

func (r root) Checkout() generated.CheckoutResolver           { return checkout(r) }
func (r root) PendingChange() generated.PendingChangeResolver { return pendingChange(r) }
func (r root) Price() generated.PriceResolver                 { return price(r) }

func (r subscription) Customer(ctx context.Context, s *model.Subscription) (*model.Customer, error) {
	return loaders.Follow(ctx, s.Customer, r.load.Customer)
}

func (r subscription) CurrentPeriod(ctx context.Context, s *model.Subscription) (*model.SubscriptionPeriod, error) {
	return r.load.CurrentPeriod(ctx, s)
}

func (r subscription) PaymentMethod(ctx context.Context, s *model.Subscription) (*model.PaymentMethod, error) {
	return loaders.Follow(ctx, s.PaymentMethod, loaders.Linked(r.load, "payment_method", (*surecart.Client).PaymentMethods, new(s.Owner())))
}

func (r subscription) ManualPayment(ctx context.Context, s *model.Subscription) (*model.ManualPayment, error) {
	method, err := loaders.Follow(ctx, s.ManualPayment, loaders.Linked(r.load, "manual_payment_method", (*surecart.Client).ManualPayments, nil))
	if method == nil && err == nil && s.ManualPayment.ID != "" { // the merchant has removed it, but the customer must still pay
		return &model.ManualPayment{}, nil
	}
	return method, err
}

func (r subscriptionPeriod) Subscription(ctx context.Context, p *model.SubscriptionPeriod) (*model.Subscription, error) {
	return loaders.Follow(ctx, p.Subscription, r.load.Subscription)
}

func (r subscriptionPeriod) Checkout(ctx context.Context, p *model.SubscriptionPeriod) (*model.Checkout, error) {
	return loaders.Follow(ctx, p.Checkout, loaders.Linked(r.load, "checkout", (*surecart.Client).Checkouts, new(p.Owner())))
}

func (r checkout) Receipt(ctx context.Context, c *model.Checkout) (*model.Receipt, error) {
	return loaders.Follow(ctx, c.Receipt, loaders.Linked(r.load, "order", (*surecart.Client).Receipts, &model.Owner{Customer: c.CustomerID}))
}

func (r pendingChange) Price(ctx context.Context, change *model.PendingChange) (*model.Price, error) {
	price, err := loaders.Follow(ctx, change.Price, loaders.Linked(r.load, "price", (*surecart.Client).Prices, nil))
	if price == nil && err == nil && change.Price.ID != "" { // null would say that the price stays as it is
		return nil, model.Errorf(model.UpstreamInvalid, "SureCart does not list the price that the subscription moves to")
	}
	return price, err
}

func (r price) Product(ctx context.Context, p *model.Price) (*model.Product, error) {
	return loaders.Follow(ctx, p.Product, loaders.Linked(r.load, "product", (*surecart.Client).Products, nil))
}
