package model

// Link is SureCart's reference to another record. ID is empty if there is none, and Record is set
// only if SureCart expanded the link.
type Link[T any] struct {
	ID     string
	Record *T
}

// Loaded reports whether the link needs no read: it was expanded, or there is no record.
func (l Link[T]) Loaded() bool { return l.Record != nil || l.ID == "" }

func (l Link[T]) vendorID() *string {
	if l.ID == "" {
		return nil
	}
	return &l.ID
}

// expanded returns a versioned record. Reading one by its id would give today's version, which may
// be the wrong amount, so there is no other way to get it.
func (l Link[T]) expanded(noun string) (*T, error) {
	if !l.Loaded() {
		return nil, Errorf(UpstreamInvalid, "SureCart did not expand the %s as asked", noun)
	}
	return l.Record, nil
}

// Terms is what a subscription or a period bills for, in the versions that apply to it.
type Terms struct {
	Price   Link[Price]
	Variant Link[Variant]
}

// ExpandedPrice returns the version of the price that applies.
func (t *Terms) ExpandedPrice() (*Price, error) { return t.Price.expanded("price") }

// ExpandedVariant returns the version of the variant that applies.
func (t *Terms) ExpandedVariant() (*Variant, error) { return t.Variant.expanded("variant") }

// Subscription is a customer's recurring purchase.
type Subscription struct {
	Terms
	VendorID             string
	Status               *SubscriptionStatus
	VendorStatus         *string
	CurrencyCode         *CurrencyCode
	SubtotalAmount       *Money
	AdHocAmount          *Money
	Quantity             *int
	CancelAtPeriodEnd    *bool
	Finite               *bool
	RemainingPeriodCount *int
	LiveMode             *bool
	CurrentPeriodStartAt *DateTime
	CurrentPeriodEndAt   *DateTime
	TrialStartAt         *DateTime
	TrialEndAt           *DateTime
	EndedAt              *DateTime
	RestoreAt            *DateTime
	CreatedAt            *DateTime
	UpdatedAt            *DateTime
	RestartOnCompleted   *bool
	PortalURL            *string
	Metadata             *JSON
	PaymentMethod        Link[PaymentMethod]
	ManualPayment        Link[ManualPayment]
	PendingChange        *PendingChange
	Customer             Link[Customer]
	CurrentPeriod        Link[SubscriptionPeriod]
	// NewestPeriods is the start of the list of periods, if SureCart expanded it. It has a
	// count but no rows when the rows sent could not be proved to be the newest.
	NewestPeriods *Page[*SubscriptionPeriod]
}

// ID returns the global id.
func (s *Subscription) ID() string {
	return GlobalID{Kind: KindSubscription, VendorID: s.VendorID}.String()
}

// Owner returns the subscription's customer.
func (s *Subscription) Owner() Owner { return Owner{Customer: s.Customer.ID} }

// SubscriptionPeriod is one billing cycle of a subscription.
type SubscriptionPeriod struct {
	Terms
	VendorID              string
	Status                *SubscriptionPeriodStatus
	VendorStatus          *string
	StartAt               *DateTime
	EndAt                 *DateTime
	Quantity              *int
	AdHocUnits            *int64 // minor units of the subscription's currency
	Renewal               *bool
	Restoral              *bool
	Payoff                *bool
	SkipProration         *bool
	PaymentRetryCount     *int
	NextPaymentRetryAt    *DateTime
	RenewalReminderSentAt *DateTime
	CreatedAt             *DateTime
	UpdatedAt             *DateTime
	Subscription          Link[Subscription]
	Checkout              Link[Checkout]
	// CustomerID is the customer of the subscription that the period itself names, once known.
	CustomerID string
}

// ID returns the global id.
func (p *SubscriptionPeriod) ID() string {
	return GlobalID{Kind: KindSubscriptionPeriod, VendorID: p.VendorID}.String()
}

// Owner returns the customer of the period's subscription.
func (p *SubscriptionPeriod) Owner() Owner { return Owner{Customer: p.CustomerID} }

// Under returns the period with the owner of s, if s is the subscription that it names.
func (p *SubscriptionPeriod) Under(s *Subscription) *SubscriptionPeriod {
	if p.Subscription.ID != s.VendorID || p.CustomerID == s.Customer.ID {
		return p
	}
	row := *p
	row.CustomerID = s.Customer.ID
	return &row
}

// SubscriptionVendorID returns SureCart's id of the subscription.
func (p *SubscriptionPeriod) SubscriptionVendorID() *string { return p.Subscription.vendorID() }

// CheckoutVendorID returns SureCart's id of the checkout.
func (p *SubscriptionPeriod) CheckoutVendorID() *string { return p.Checkout.vendorID() }

// PriceVendorID returns SureCart's id of the price.
func (p *SubscriptionPeriod) PriceVendorID() *string { return p.Price.vendorID() }

// VariantVendorID returns SureCart's id of the variant.
func (p *SubscriptionPeriod) VariantVendorID() *string { return p.Variant.vendorID() }
