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

// ValidKey reports whether a commitment could have this id or number. "periods" cannot be one, because
// that path is the list of periods.
func ValidKey(key string) bool { return fitsInPath(key) && !strings.EqualFold(key, "periods") }

// fitsInPath reports whether a key can be one segment of a path without changing the path's meaning.
func fitsInPath(key string) bool {
	return strings.TrimSpace(key) != "" && len(key) <= 255 && key != "." && key != ".."
}

// LooksLikeID reports whether a key has the form of Zuora's ids: 32 hex digits. A number could too.
func LooksLikeID(key string) bool {
	return len(key) == 32 && strings.Trim(key, "0123456789abcdef") == ""
}

// Commitment reads one commitment by its id or number, and returns nil if there is none.
//
// https://developer.zuora.com/v1-api-reference/api/operation/getCommitmentByKey/
func (c *Client) Commitment(ctx context.Context, key string) (*model.Commitment, error) {
	if !ValidKey(key) {
		return nil, nil
	}
	type response struct {
		failure
		commitment
	}
	return orNil(get(ctx, c, "commitment", key, "/"+url.PathEscape(key), func(r *response) (*model.Commitment, error) {
		if r.ID == "" || !strings.EqualFold(r.ID, key) && contradicts(r.Number, key) {
			return nil, errors.New("expected the commitment that was asked for")
		}
		return r.Model(), nil
	}))
}

var typeNames = map[model.CommitmentType]string{
	model.CommitmentTypeMinCommitment: "MinCommitment",
	model.CommitmentTypeMaxCommitment: "MaxCommitment",
}

// Commitments reads a page of an account's commitments, of any type if kind is "". It returns nil
// if there is no such account.
//
// https://developer.zuora.com/v1-api-reference/api/operation/getCommitments/
func (c *Client) Commitments(
	ctx context.Context, account string, kind model.CommitmentType, number int,
) (*model.Page[*model.Commitment], error) {
	query := url.Values{"accountNumber": {account}}
	if kind != "" {
		query.Set("type", typeNames[kind])
	}
	type response struct {
		list
		Rows []commitment `json:"commitments"`
	}
	return orNil(get(ctx, c, "commitments", account, paged(query, number), func(r *response) (*model.Page[*model.Commitment], error) {
		page, err := pageOf(r.list, r.Rows, number)
		if err != nil {
			return nil, err
		}
		for _, row := range page.Rows {
			if contradicts(row.AccountNumber, account) || kind != "" && row.Type != nil && *row.Type != kind {
				return nil, errors.New("a commitment does not fit the filter")
			}
		}
		return page, nil
	}))
}

// contradicts reports whether a field is there and holds something other than what was asked for.
func contradicts(field *string, asked string) bool {
	return field != nil && *field != "" && !strings.EqualFold(*field, asked)
}

type commitment struct {
	accounting
	ID                          string                         `json:"id"`
	Number                      *string                        `json:"commitmentNumber"`
	Name                        *string                        `json:"name"`
	Description                 *string                        `json:"description"`
	Status                      *string                        `json:"status"`
	Type                        *string                        `json:"type"`
	Version                     *int                           `json:"version"`
	Priority                    *int                           `json:"priority"`
	Currency                    wire.Currency                  `json:"currency"`
	TotalAmount                 amount                         `json:"totalAmount"`
	Amount                      amount                         `json:"amount"`
	StartDate                   day                            `json:"startDate"`
	EndDate                     day                            `json:"endDate"`
	AccountID                   *string                        `json:"accountId"`
	AccountNumber               *string                        `json:"accountNumber"`
	OrderID                     *string                        `json:"orderId"`
	OrderNumber                 *string                        `json:"orderNumber"`
	EligibleAccountConditions   wire.Minor[*condition]         `json:"eligibleAccountConditions"`
	EligibleChargeConditions    wire.Minor[*condition]         `json:"eligibleChargeConditions"`
	PeriodAlignmentOption       *string                        `json:"periodAlignmentOption"`
	SpecificPeriodAlignmentDate wire.Minor[day]                `json:"specificPeriodAlignmentDate"`
	PrepaymentType              *string                        `json:"prepaymentType"`
	CancellationEffectiveDate   wire.Minor[day]                `json:"cancellationEffectiveDate"`
	CancellationPolicy          wire.Minor[cancellationPolicy] `json:"cancellationPolicy"`
	Taxable                     *bool                          `json:"taxable"`
	TaxCode                     *string                        `json:"taxCode"`
	TaxMode                     *string                        `json:"taxMode"`
	CustomFields                wire.Raw                       `json:"customFields"`
	ChildCommitments            wire.Minor[[]*string]          `json:"childCommitments"`
}

type cancellationPolicy struct {
	SettlementType *string `json:"settlementType"`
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
		EligibleAccountConditions:   w.EligibleAccountConditions.Value.model(),
		EligibleChargeConditions:    w.EligibleChargeConditions.Value.model(),
		PeriodAlignmentOption:       wire.Enum(w.PeriodAlignmentOption, model.AllPeriodAlignmentOption),
		SpecificPeriodAlignmentDate: w.SpecificPeriodAlignmentDate.Value.date,
		PrepaymentType:              wire.Enum(w.PrepaymentType, model.AllPrepaymentType),
		CancellationEffectiveDate:   w.CancellationEffectiveDate.Value.date,
		SettlementType:              wire.Enum(w.CancellationPolicy.Value.SettlementType, model.AllSettlementType),
		Taxable:                     w.Taxable,
		TaxCode:                     w.TaxCode,
		TaxMode:                     wire.Enum(w.TaxMode, model.AllTaxMode),
		CustomFields:                w.CustomFields.JSON,
	}
	if children := w.ChildCommitments.Value; children != nil {
		c.ChildNumbers = make([]string, len(children))
		for i, number := range children {
			c.ChildNumbers[i] = *cmp.Or(number, new("")) // an unreadable number is a null in the list
		}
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
