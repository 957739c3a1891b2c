package model

// Checkout is the bill for one period of a subscription.
type Checkout struct {
	VendorID              string
	CustomerID            string
	SubtotalAmount        *Money
	DiscountAmount        *Money
	TaxAmount             *Money
	TaxIncluded           *bool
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
	FeesAmount            *Money
	ShippingFeesAmount    *Money
	// RemainingAmountDue is the part of AmountDue that has not been paid.
	RemainingAmountDue *Money
	Receipt            Link[Receipt]
}

// Receipt is the order that a checkout made. Its id and URL open the receipt for anyone who has them,
// so they must reach no log, trace or metric.
type Receipt struct {
	VendorID   string
	CheckoutID string
	Status     *ReceiptStatus
	Number     *string
	URL        *string
}

// PaymentMethod is what a subscription is charged to. Only a card has the fields after Type, but a bank
// account has Last4 too.
type PaymentMethod struct {
	VendorID   string
	CustomerID string
	Type       *PaymentMethodType
	Brand      *string
	Last4      *string
	ExpMonth   *int
	ExpYear    *int
}

// ManualPayment is how a customer pays by hand. It is empty if the merchant has named no way.
type ManualPayment struct {
	VendorID     string
	Name         *string
	Instructions *string
}

// PendingChange is what changes at a subscription's next renewal.
type PendingChange struct {
	Price    Link[Price]
	Quantity *int
}

// Price is one version of a product's price.
type Price struct {
	VendorID               string
	Name                   *string
	Amount                 *Money
	RecurringInterval      *RecurringInterval
	RecurringIntervalCount *int
	Product                Link[Product]
	// Current is set if this is known to be today's version.
	Current bool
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
