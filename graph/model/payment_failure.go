package model

// PaymentFailure is one attempt to pay a checkout that did not succeed.
type PaymentFailure struct {
	VendorID   string
	CheckoutID string
	CreatedAt  *DateTime
	Amount     *Money
	Type       *string
	Message    *string
}

// ID returns the global id.
func (f *PaymentFailure) ID() string {
	return GlobalID{Kind: kindPaymentFailure, VendorID: f.VendorID}.String()
}

// Owner returns nobody, so that only staff see a failure: a processor's words may not be meant for the payer.
func (*PaymentFailure) Owner() Owner { return Owner{} }
