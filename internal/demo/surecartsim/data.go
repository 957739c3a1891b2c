package surecartsim

import "time"

// Customer is a buyer. One who has never had a subscription is left out of the customer list.
type Customer struct {
	ID, Name, Email string
	CreatedAt       time.Time
	TestMode        bool
}

// Subscription is a subscription with the records that it links to. Here and below, amounts are in minor units,
// enumerations and currencies are in SureCart's lower case, and empty names, zero times and nil are null.
type Subscription struct {
	ID, CustomerID       string
	Status, Currency     string
	LiveMode             bool
	Quantity             int
	SubtotalAmount       int64
	AdHocAmount          *int64
	CancelAtPeriodEnd    bool
	Finite               bool
	RemainingPeriodCount *int
	Metadata             map[string]string
	Price                Price
	Variant              *Variant
	PaymentMethod        *PaymentMethod
	// ManualPayment has the customer pay by hand, in the way that ManualPaymentMethod names if it is set.
	ManualPayment       bool
	ManualPaymentMethod *ManualPaymentMethod
	// PendingPrice and PendingQuantity apply from the next renewal. Nil and zero are no change.
	PendingPrice    *Price
	PendingQuantity int
	// PortalURL replaces the store's own link to the hosted page, if set.
	PortalURL string
	// Upcoming has the amounts of the next charge. If nil, the charge is SubtotalAmount, after any pending change.
	Upcoming *Checkout

	TrialStartAt, TrialEndAt time.Time
	EndedAt, RestoreAt       time.Time
	CreatedAt, UpdatedAt     time.Time

	// Periods are oldest first, and the last is the current period.
	Periods []Period
}

func (s *Subscription) currentPeriod() Period {
	if len(s.Periods) == 0 {
		return Period{}
	}
	return s.Periods[len(s.Periods)-1]
}

// WillBillAgain reports whether the store would start another period by itself, by a renewal or a restart.
func (s Subscription) WillBillAgain() bool {
	restarts := s.RestoreAt.After(time.Now())
	switch s.Status {
	case "completed":
		return false
	case "canceled":
		return restarts
	}
	return !s.CancelAtPeriodEnd || restarts
}

// PaymentMethod is how a subscription is paid. Card is nil unless Type is "card", and BankLast4 is empty
// unless it is "bank_account".
type PaymentMethod struct {
	ID, Type  string
	Card      *Card
	BankLast4 string
}

// ManualPaymentMethod is a way to pay by hand.
type ManualPaymentMethod struct {
	ID, Name, Instructions string
}

// Card is a payment card.
type Card struct {
	ID, Brand, Last4  string
	ExpMonth, ExpYear int
}

// Period is one billing cycle. It holds the versions of the price and the variant that it had.
type Period struct {
	ID, Status                string
	Quantity                  int
	AdHocAmount               *int64
	Renewal, Restoral, Payoff bool
	SkipProration             bool
	PaymentRetryCount         int
	Price                     Price
	Variant                   *Variant
	Checkout                  *Checkout

	StartAt, EndAt                            time.Time
	NextPaymentRetryAt, RenewalReminderSentAt time.Time
	CreatedAt, UpdatedAt                      time.Time
}

// Checkout is what a period charged, in its subscription's currency. SureCart's spec gives no signs.
// Here Proration is negative for a credit, and every other amount is positive.
type Checkout struct {
	ID                                         string
	Subtotal, Trial, Discount, Shipping, Tax   int64
	Fees, ShippingFees                         int64
	Proration, AppliedBalance, CreditedBalance int64
	Paid, Refunded                             int64
	PaidAt                                     time.Time
	Order                                      *Order
	// TaxIncluded says that Subtotal contains Tax already.
	TaxIncluded bool
	Failures    []PaymentFailure
}

// PaymentFailure is a failed attempt to pay what is due on a checkout.
type PaymentFailure struct {
	ID, Type, Message string
	CreatedAt         time.Time
}

// Total is served as total_amount.
func (c Checkout) Total() int64 {
	total := c.Subtotal - c.Trial - c.Discount + c.Fees + c.Shipping + c.ShippingFees
	if c.TaxIncluded {
		return total
	}
	return total + c.Tax
}

// Due is served as amount_due. It is what the customer is asked to pay.
func (c Checkout) Due() int64 { return c.Total() + c.Proration - c.AppliedBalance + c.CreditedBalance }

// Order is what a checkout made, paid or not. Its status is its period's.
type Order struct {
	ID, Number, StatementURL string
}

// Price is one version of a price. Of those with one ID, today's is the one with the latest
// UpdatedAt, and among equals the one put last. A price with no ID is a null link.
type Price struct {
	ID, Name string
	Amount   int64
	// Currency is the subscription's when empty.
	Currency               string
	AdHoc                  bool
	RecurringInterval      string
	RecurringIntervalCount int
	Product                Product
	CreatedAt, UpdatedAt   time.Time
}

// Variant is one version of a variant of the price's product. It is versioned as Price is.
type Variant struct {
	ID, SKU              string
	Amount               *int64   // overrides the price's
	Options              []string // three at most
	CreatedAt, UpdatedAt time.Time
}

// Product is not versioned: every link shows the one put last.
type Product struct {
	ID, Name  string
	CreatedAt time.Time
}
