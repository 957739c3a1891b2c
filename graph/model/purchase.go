package model

// Checkout is the bill for one period of a subscription.
type Checkout struct {
	VendorID       string
	SubtotalAmount *Money
	DiscountAmount *Money
	TaxAmount      *Money
	TotalAmount    *Money
	AmountDue      *Money
	PaidAmount     *Money
	RefundedAmount *Money
	PaidAt         *DateTime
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
}

// Product is something that the merchant sells.
type Product struct {
	VendorID string
	Name     *string
}
