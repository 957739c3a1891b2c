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

// ID returns the global id.
func (c *Checkout) ID() string { return GlobalID{Kind: kindCheckout, VendorID: c.VendorID}.String() }

// Receipt is the order that a checkout made. Its VendorID and URL open the receipt for anyone who has them,
// so they must reach no log, trace or metric.
type Receipt struct {
	VendorID   string
	CheckoutID string
	Status     *ReceiptStatus
	Number     *string
	URL        *string
}

// ID returns the global id. Anyone can decode one, so it holds only a hash of the secret VendorID.
func (r *Receipt) ID() string { return hashedID(kindReceipt, r.VendorID) }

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

// ID returns the global id.
func (m *PaymentMethod) ID() string {
	return GlobalID{Kind: kindPaymentMethod, VendorID: m.VendorID}.String()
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

// ID returns the global id of this version. SureCart gives all versions one id, so their values tell them
// apart. Current is left out, because a version keeps its id when a newer one replaces it.
func (p *Price) ID() string {
	return hashedID(kindPrice, p.VendorID, p.Name, p.Amount, p.RecurringInterval, p.RecurringIntervalCount, p.Product.ID)
}

// Variant is one version of a product's variant.
type Variant struct {
	VendorID string
	SKU      *string
	Options  []string
	Amount   *Money
}

// ID returns the global id of this version. Like a price's, it is made from the version's values.
func (v *Variant) ID() string { return hashedID(kindVariant, v.VendorID, v.SKU, v.Options, v.Amount) }

// Product is something that the merchant sells.
type Product struct {
	VendorID string
	Name     *string
}

// ID returns the global id.
func (p *Product) ID() string { return GlobalID{Kind: kindProduct, VendorID: p.VendorID}.String() }
