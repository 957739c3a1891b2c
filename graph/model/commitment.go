package model

// Commitment is an account's promise to spend at least, or at most, an amount over a term.
type Commitment struct {
	VendorID                    string
	Number                      *string
	Name                        *string
	Description                 *string
	Status                      *CommitmentStatus
	VendorStatus                *string
	Type                        *CommitmentType
	Version                     *int
	Priority                    *int
	CurrencyCode                *CurrencyCode
	TotalAmount                 *Money
	StartDate                   *Date
	EndDate                     *Date
	AccountID                   *string
	AccountNumber               *string
	OrderID                     *string
	OrderNumber                 *string
	EligibleAccountConditions   *Condition
	EligibleChargeConditions    *Condition
	PeriodAlignmentOption       *PeriodAlignmentOption
	SpecificPeriodAlignmentDate *Date
	PrepaymentType              *PrepaymentType
	CancellationEffectiveDate   *Date
	SettlementType              *SettlementType
	Taxable                     *bool
	TaxCode                     *string
	TaxMode                     *TaxMode
	CustomFields                *JSON
	Accounting                  *CommitmentAccounting
	ChildNumbers                []string
}

// ID returns the global id.
func (c *Commitment) ID() string {
	return GlobalID{Kind: KindCommitment, VendorID: c.VendorID}.String()
}

// Owner returns the commitment's account.
func (c *Commitment) Owner() Owner {
	if c.AccountNumber == nil {
		return Owner{}
	}
	return Owner{Account: *c.AccountNumber}
}

// Term returns the days that the commitment runs.
func (c *Commitment) Term() DateRange { return NewDateRange(c.StartDate, c.EndDate) }

// CommitmentAccounting is how a commitment is booked in the merchant's ledger.
type CommitmentAccounting struct {
	AccountReceivableAccountingCode         *string
	AdjustmentLiabilityAccountingCode       *string
	AdjustmentRevenueAccountingCode         *string
	ContractAssetAccountingCode             *string
	ContractLiabilityAccountingCode         *string
	ContractRecognizedRevenueAccountingCode *string
	DeferredRevenueAccountingCode           *string
	RecognizedRevenueAccountingCode         *string
	UnbilledReceivablesAccountingCode       *string
	ExcludeItemBillingFromRevenueAccounting *bool
	ExcludeItemBookingFromRevenueAccounting *bool
	IsAllocationEligible                    *bool
	IsUnbilled                              *bool
	RevenueAmortizationMethod               *string
	RevenueRecognitionRule                  *string
	RevenueRecognitionTiming                *string
}
