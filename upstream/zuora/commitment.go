package zuora

import (
	"cmp"
	"context"
	"errors"
	"net/url"
	"strings"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// ValidKey reports whether a commitment could have this id or number. Any other would change the
// meaning of the path that it is put in.
func ValidKey(key string) bool {
	return strings.TrimSpace(key) != "" && len(key) <= 255 && key != "." && key != ".." && !strings.EqualFold(key, "periods")
}

// Commitment reads one commitment by its id or number, and returns nil if there is none.
//
// https://developer.zuora.com/v1-api-reference/api/operation/getCommitmentByKey/
func (c *Client) Commitment(ctx context.Context, key string) (*model.Commitment, error) {
	if !ValidKey(key) {
		return nil, nil
	}
	type answer struct {
		failure
		commitment
	}
	return get(ctx, c, "commitment", "/"+url.PathEscape(key), func(a *answer) (*model.Commitment, error) {
		if a.ID == "" || !strings.EqualFold(a.ID, key) && contradicts(a.Number, key) {
			return nil, errors.New("the commitment that was asked for is due")
		}
		return a.Model(), nil
	})
}

var typeNames = map[model.CommitmentType]string{
	model.CommitmentTypeMinCommitment: "MinCommitment",
	model.CommitmentTypeMaxCommitment: "MaxCommitment",
}

// Commitments reads a page of an account's commitments, of any type if kind is "". It returns nil
// if there is no such account.
//
//	GET /commitments?accountNumber=
func (c *Client) Commitments(ctx context.Context, account string, kind model.CommitmentType, number int) (*model.Page[*model.Commitment], error) {
	query := url.Values{"accountNumber": {account}}
	if kind != "" {
		query.Set("type", typeNames[kind])
	}
	type answer struct {
		list
		Rows []commitment `json:"commitments"`
	}
	return get(ctx, c, "commitments", paged(query, number), func(a *answer) (*model.Page[*model.Commitment], error) {
		page, err := pageOf(a.list, a.Rows, number)
		if err != nil {
			return nil, err
		}
		for _, row := range page.Rows {
			if contradicts(row.AccountNumber, account) || kind != "" && row.Type != nil && *row.Type != kind {
				return nil, errors.New("a commitment does not fit the filter")
			}
		}
		return page, nil
	})
}

// contradicts reports whether a field is there and holds something other than what was asked for.
func contradicts(field *string, asked string) bool {
	return field != nil && *field != "" && !strings.EqualFold(*field, asked)
}

type commitment struct {
	accounting
	ID                          string        `json:"id"`
	Number                      *string       `json:"commitmentNumber"`
	Name                        *string       `json:"name"`
	Description                 *string       `json:"description"`
	Status                      *string       `json:"status"`
	Type                        *string       `json:"type"`
	Version                     *int          `json:"version"`
	Priority                    *int          `json:"priority"`
	Currency                    wire.Currency `json:"currency"`
	TotalAmount                 amount        `json:"totalAmount"`
	Amount                      amount        `json:"amount"`
	StartDate                   day           `json:"startDate"`
	EndDate                     day           `json:"endDate"`
	AccountID                   *string       `json:"accountId"`
	AccountNumber               *string       `json:"accountNumber"`
	OrderID                     *string       `json:"orderId"`
	OrderNumber                 *string       `json:"orderNumber"`
	EligibleAccountConditions   *condition    `json:"eligibleAccountConditions"`
	EligibleChargeConditions    *condition    `json:"eligibleChargeConditions"`
	PeriodAlignmentOption       *string       `json:"periodAlignmentOption"`
	SpecificPeriodAlignmentDate day           `json:"specificPeriodAlignmentDate"`
	PrepaymentType              *string       `json:"prepaymentType"`
	CancellationEffectiveDate   day           `json:"cancellationEffectiveDate"`
	CancellationPolicy          struct {
		SettlementType *string `json:"settlementType"`
	} `json:"cancellationPolicy"`
	Taxable          *bool    `json:"taxable"`
	TaxCode          *string  `json:"taxCode"`
	TaxMode          *string  `json:"taxMode"`
	CustomFields     wire.Raw `json:"customFields"`
	ChildCommitments []string `json:"childCommitments"`
}

func (w commitment) VendorID() string { return w.ID }

func (w commitment) Model() *model.Commitment {
	c := &model.Commitment{
		VendorID:                    w.ID,
		Number:                      w.Number,
		Name:                        w.Name,
		Description:                 w.Description,
		Status:                      wire.Enum(w.Status, model.AllCommitmentStatus),
		VendorStatus:                w.Status,
		Type:                        wire.Enum(w.Type, model.AllCommitmentType),
		Version:                     w.Version,
		Priority:                    w.Priority,
		CurrencyCode:                w.Currency.Code,
		TotalAmount:                 cmp.Or(w.TotalAmount, w.Amount).money().In(w.Currency.Code),
		StartDate:                   w.StartDate.date,
		EndDate:                     w.EndDate.date,
		AccountID:                   w.AccountID,
		AccountNumber:               w.AccountNumber,
		OrderID:                     w.OrderID,
		OrderNumber:                 w.OrderNumber,
		EligibleAccountConditions:   w.EligibleAccountConditions.model(),
		EligibleChargeConditions:    w.EligibleChargeConditions.model(),
		PeriodAlignmentOption:       wire.Enum(w.PeriodAlignmentOption, model.AllPeriodAlignmentOption),
		SpecificPeriodAlignmentDate: w.SpecificPeriodAlignmentDate.date,
		PrepaymentType:              wire.Enum(w.PrepaymentType, model.AllPrepaymentType),
		CancellationEffectiveDate:   w.CancellationEffectiveDate.date,
		SettlementType:              wire.Enum(w.CancellationPolicy.SettlementType, model.AllSettlementType),
		Taxable:                     w.Taxable,
		TaxCode:                     w.TaxCode,
		TaxMode:                     wire.Enum(w.TaxMode, model.AllTaxMode),
		CustomFields:                w.CustomFields.JSON,
		ChildNumbers:                w.ChildCommitments,
	}
	if w.accounting != (accounting{}) {
		c.Accounting = new(model.CommitmentAccounting(w.accounting))
	}
	return c
}

type accounting struct {
	AccountReceivableAccountingCode         *string `json:"accountReceivableAccountingCode"`
	AdjustmentLiabilityAccountingCode       *string `json:"adjustmentLiabilityAccountingCode"`
	AdjustmentRevenueAccountingCode         *string `json:"adjustmentRevenueAccountingCode"`
	ContractAssetAccountingCode             *string `json:"contractAssetAccountingCode"`
	ContractLiabilityAccountingCode         *string `json:"contractLiabilityAccountingCode"`
	ContractRecognizedRevenueAccountingCode *string `json:"contractRecognizedRevenueAccountingCode"`
	DeferredRevenueAccountingCode           *string `json:"deferredRevenueAccountingCode"`
	RecognizedRevenueAccountingCode         *string `json:"recognizedRevenueAccountingCode"`
	UnbilledReceivablesAccountingCode       *string `json:"unbilledReceivablesAccountingCode"`
	ExcludeItemBillingFromRevenueAccounting *bool   `json:"excludeItemBillingFromRevenueAccounting"`
	ExcludeItemBookingFromRevenueAccounting *bool   `json:"excludeItemBookingFromRevenueAccounting"`
	IsAllocationEligible                    *bool   `json:"isAllocationEligible"`
	IsUnbilled                              *bool   `json:"isUnbilled"`
	RevenueAmortizationMethod               *string `json:"revenueAmortizationMethod"`
	RevenueRecognitionRule                  *string `json:"revenueRecognitionRule"`
	RevenueRecognitionTiming                *string `json:"revenueRecognitionTiming"`
}
