package zuorasim

import "time"

// Statuses in September's spelling, which the January generation translates.
// Any other string is served as it is, so a test can invent one.
const (
	Active                     = "Active"
	ActiveWithDrawdown         = "ActiveWithDrawdown"
	Evaluated                  = "Evaluated"
	Cancelled                  = "Cancelled"
	CancelledPendingEvaluation = "CancelledPendingEvaluation"
)

// Commitment is a commitment with its periods and schedules. Amounts are in the currency's minor units,
// enumerations are in Zuora's spelling, and empty strings and zero dates are left out of responses.
type Commitment struct {
	ID, Number               string
	AccountID, AccountNumber string
	OrderID, OrderNumber     string
	Name, Description        string
	Status, Type, Currency   string
	Version, Priority        int
	TotalAmount              int64
	StartDate, EndDate       time.Time

	EligibleAccountConditions   *Condition
	EligibleChargeConditions    *Condition
	PeriodAlignmentOption       string
	SpecificPeriodAlignmentDate time.Time
	Taxable                     bool
	TaxCode, TaxMode            string
	CustomFields                map[string]string
	Accounting                  *Accounting

	// The January generation has none of these four.
	PrepaymentType            string
	SettlementType            string
	CancellationEffectiveDate time.Time
	ChildCommitments          []string // numbers

	Periods   []Period
	Schedules []Schedule
}

// Period is one period of a commitment, and the source of its balance row. EndDate is inclusive.
type Period struct {
	ID, Status                 string
	StartDate, EndDate         time.Time
	IsProrated                 bool
	Amount                     int64
	BilledSpend, UnbilledSpend int64
	// TrueUp is the shortfall that was charged and Expired the prepayment that lapsed. Leave them nil for
	// what Zuora does: both are null until the period is evaluated, and then the one that applies is set.
	TrueUp, Expired *int64
}

// Schedule is the rule that generates periods. Amount is per period, before proration.
type Schedule struct {
	ID, Status           string
	StartDate, EndDate   time.Time
	Amount, TotalAmount  int64
	PeriodType           string
	SpecificPeriodLength int
	Prepayment           *Prepayment // the January generation has none
}

// Prepayment says how often a prepaid schedule is billed.
type Prepayment struct {
	Frequency         string            `json:"prepaymentFrequency,omitempty"`
	SpecificFrequency int               `json:"specificFrequency,omitempty"`
	CustomFields      map[string]string `json:"customFields,omitzero"`
}

// Condition is a comparison, or a group of conditions joined by Relation.
type Condition struct {
	Field      string      `json:"field,omitempty"`
	Operator   string      `json:"operator,omitempty"`
	Value      string      `json:"value,omitempty"`
	Relation   string      `json:"relation,omitempty"`
	Conditions []Condition `json:"conditions,omitempty"`
}

// Accounting is the ledger settings, which Zuora sends among the commitment's fields.
type Accounting struct {
	AccountReceivable         string `json:"accountReceivableAccountingCode,omitempty"`
	AdjustmentLiability       string `json:"adjustmentLiabilityAccountingCode,omitempty"`
	AdjustmentRevenue         string `json:"adjustmentRevenueAccountingCode,omitempty"`
	ContractAsset             string `json:"contractAssetAccountingCode,omitempty"`
	ContractLiability         string `json:"contractLiabilityAccountingCode,omitempty"`
	ContractRecognizedRevenue string `json:"contractRecognizedRevenueAccountingCode,omitempty"`
	DeferredRevenue           string `json:"deferredRevenueAccountingCode,omitempty"`
	RecognizedRevenue         string `json:"recognizedRevenueAccountingCode,omitempty"`
	UnbilledReceivables       string `json:"unbilledReceivablesAccountingCode,omitempty"`
	ExcludeItemBilling        bool   `json:"excludeItemBillingFromRevenueAccounting"`
	ExcludeItemBooking        bool   `json:"excludeItemBookingFromRevenueAccounting"`
	IsAllocationEligible      bool   `json:"isAllocationEligible"`
	IsUnbilled                bool   `json:"isUnbilled"`
	AmortizationMethod        string `json:"revenueAmortizationMethod,omitempty"`
	RecognitionRule           string `json:"revenueRecognitionRule,omitempty"`
	RecognitionTiming         string `json:"revenueRecognitionTiming,omitempty"`
}
