package surecart

import (
	"context"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// Checkouts reads checkouts by id, each with its order.
//
// https://developer.surecart.com/api-reference/checkouts/list
func (c *Client) Checkouts(ctx context.Context, ids []string) ([]*model.Checkout, error) {
	return getByID[checkout](ctx, c, "checkouts", ids, func(row *model.Checkout) string { return row.VendorID }, "order")
}

// Receipts reads orders by id.
//
// https://developer.surecart.com/api-reference/orders/list
func (c *Client) Receipts(ctx context.Context, ids []string) ([]*model.Receipt, error) {
	return getByID[order](ctx, c, "orders", ids, func(row *model.Receipt) string { return row.VendorID })
}

// Prices reads today's version of prices by id, each with its product. That is the wrong version for a
// subscription or a period, and the right one for a pending change.
//
// https://developer.surecart.com/api-reference/prices/list
func (c *Client) Prices(ctx context.Context, ids []string) ([]*model.Price, error) {
	return getByID[price](ctx, c, "prices", ids, func(row *model.Price) string { return row.VendorID }, "product")
}

// Products reads products by id.
//
// https://developer.surecart.com/api-reference/products/list
func (c *Client) Products(ctx context.Context, ids []string) ([]*model.Product, error) {
	return getByID[product](ctx, c, "products", ids, func(row *model.Product) string { return row.VendorID })
}

type checkout struct {
	record
	Currency              wire.Currency              `json:"currency"`
	SubtotalAmount        units                      `json:"subtotal_amount"`
	DiscountAmount        units                      `json:"discount_amount"`
	TaxAmount             units                      `json:"tax_amount"`
	TaxBehavior           wire.Minor[string]         `json:"tax_behavior"`
	TotalAmount           units                      `json:"total_amount"`
	AmountDue             units                      `json:"amount_due"`
	PaidAmount            units                      `json:"paid_amount"`
	RefundedAmount        units                      `json:"refunded_amount"`
	PaidAt                unixTime                   `json:"paid_at"`
	TrialAmount           units                      `json:"trial_amount"`
	ShippingAmount        units                      `json:"shipping_amount"`
	ProrationAmount       units                      `json:"proration_amount"`
	AppliedBalanceAmount  units                      `json:"applied_balance_amount"`
	CreditedBalanceAmount units                      `json:"credited_balance_amount"`
	FeesAmount            units                      `json:"checkout_fees_amount"`
	ShippingFeesAmount    units                      `json:"shipping_fees_amount"`
	RemainingAmountDue    units                      `json:"remaining_amount_due"`
	Customer              link[record, record]       `json:"customer"`
	Order                 link[model.Receipt, order] `json:"order"`
}

var taxIncluded = map[string]*bool{"inclusive": new(true), "exclusive": new(false)}

func (w checkout) Model() *model.Checkout {
	zero := Money(new(int64), w.Currency.Code) // most of a bill's amounts are zero, and can share one value
	money := func(u units) *model.Money {
		switch {
		case !u.given:
			return nil
		case u.count == 0:
			return zero
		}
		return Money(&u.count, w.Currency.Code)
	}
	return &model.Checkout{
		VendorID:              w.VendorID(),
		SubtotalAmount:        money(w.SubtotalAmount),
		DiscountAmount:        money(w.DiscountAmount),
		TaxAmount:             money(w.TaxAmount),
		TaxIncluded:           taxIncluded[w.TaxBehavior.Value],
		TotalAmount:           money(w.TotalAmount),
		AmountDue:             money(w.AmountDue),
		PaidAmount:            money(w.PaidAmount),
		RefundedAmount:        money(w.RefundedAmount),
		PaidAt:                w.PaidAt.at,
		TrialAmount:           money(w.TrialAmount),
		ShippingAmount:        money(w.ShippingAmount),
		ProrationAmount:       money(w.ProrationAmount),
		AppliedBalanceAmount:  money(w.AppliedBalanceAmount),
		CreditedBalanceAmount: money(w.CreditedBalanceAmount),
		FeesAmount:            money(w.FeesAmount),
		ShippingFeesAmount:    money(w.ShippingFeesAmount),
		RemainingAmountDue:    money(w.RemainingAmountDue),
		CustomerID:            w.Customer.ID,
		Receipt:               w.Order.Link,
	}
}

type order struct {
	record
	Status       *string              `json:"status"`
	Number       *string              `json:"number"`
	StatementURL *string              `json:"statement_url"`
	Checkout     link[record, record] `json:"checkout"`
}

func (w order) Model() *model.Receipt {
	return &model.Receipt{
		VendorID: w.VendorID(), Status: wire.Enum(w.Status, model.AllReceiptStatus), Number: w.Number, URL: wire.WebURL(w.StatementURL),
		CheckoutID: w.Checkout.ID,
	}
}

type terms struct {
	Price   link[model.Price, price]     `json:"price"`
	Variant link[model.Variant, variant] `json:"variant"`
}

func (w terms) model() model.Terms { return model.Terms{Price: w.Price.Link, Variant: w.Variant.Link} }

type price struct {
	record
	Name                   *string                      `json:"name"`
	Currency               wire.Currency                `json:"currency"`
	Amount                 *int64                       `json:"amount"`
	RecurringInterval      *string                      `json:"recurring_interval"`
	RecurringIntervalCount *int                         `json:"recurring_interval_count"`
	CurrentVersion         *bool                        `json:"current_version"`
	Product                link[model.Product, product] `json:"product"`
}

func (w price) Model() *model.Price {
	return &model.Price{
		VendorID:               w.VendorID(),
		Name:                   w.Name,
		Amount:                 Money(w.Amount, w.Currency.Code),
		RecurringInterval:      wire.Enum(w.RecurringInterval, model.AllRecurringInterval),
		RecurringIntervalCount: w.RecurringIntervalCount,
		Product:                w.Product.Link,
		Current:                w.CurrentVersion != nil && *w.CurrentVersion,
	}
}

type variant struct {
	record
	SKU      *string       `json:"sku"`
	Currency wire.Currency `json:"currency"`
	Amount   *int64        `json:"amount"`
	Option1  *string       `json:"option_1"`
	Option2  *string       `json:"option_2"`
	Option3  *string       `json:"option_3"`
}

func (w variant) Model() *model.Variant {
	v := &model.Variant{VendorID: w.VendorID(), SKU: w.SKU, Amount: Money(w.Amount, w.Currency.Code)}
	for _, option := range []*string{w.Option1, w.Option2, w.Option3} {
		if option != nil && *option != "" {
			v.Options = append(v.Options, *option)
		}
	}
	return v
}

type product struct {
	record
	Name *string `json:"name"`
}

func (w product) Model() *model.Product { return &model.Product{VendorID: w.VendorID(), Name: w.Name} }
