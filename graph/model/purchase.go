package model

// Checkout is the bill for one period of a subscription.
type Checkout struct {
	VendorID              string
	SubtotalAmount        *Money
	DiscountAmount        *Money
	TaxAmount             *Money
	TotalAmount           *Money
	AmountDue             *Money
	PaidAmount            *Money
	RefundedAmount        *Money
	PaidAt                *DateTime
	TrialAmount           *Money
	ShippingAmount        *Money
	ProrationAmount       *Money
	AppliedBalanceAmount  *Money
	CreditedBalanceAmount *Money
	Receipt               Link[Receipt]
}

// Receipt is the order that a checkout made. Its id and URL open the receipt for anyone who has them,
// so they must reach no log, trace or metric.
type Receipt struct {
	VendorID string
	Number   *string
	URL      *string
}

// PaymentMethod is what a subscription is charged to. Only a card has the fields after Type.
type PaymentMethod struct {
	VendorID string
	Type     *PaymentMethodType
	Brand    *string
	Last4    *string
	ExpMonth *int
	ExpYear  *int
}

// Price is one version of a product's price.
type Price struct {
	VendorID               string
	Name                   *string
	Amount                 *Money
	RecurringInterval      *RecurringInterval
	RecurringIntervalCount *int
	Product                Link[Product]
}

// Variant is one version of a product's variant.
type Variant struct {
	VendorID string
	SKU      *string
	Options  []string
	Amount   *Money
}

// Product is something that the merchant sells.
type Product struct {
	VendorID string
	Name     *string
}
