package zuora

import (
	"context"
	"errors"
	"fmt"
	"net/url"

	"billinggraph/graph/model"
	"billinggraph/upstream"
	"billinggraph/upstream/internal/wire"
)

// InvoiceItemPageSize is how many rows a full page of InvoiceItems has: the most that Zuora allows.
const InvoiceItemPageSize = 40

// InvoiceItems reads a page of an invoice's items, and returns nil if the invoice is gone. Only the last page
// has a Total. Items name no account or status, so the caller must have checked their invoice.
//
// https://developer.zuora.com/v1-api-reference/api/operation/GET_InvoiceItems/
func (c *Client) InvoiceItems(ctx context.Context, invoiceID string, number int) (*model.Page[*model.InvoiceItem], error) {
	type response struct {
		failure
		Rows     []invoiceItem `json:"invoiceItems"`
		NextPage string        `json:"nextPage"`
	}
	var page *model.Page[*model.InvoiceItem]
	read := decoder(&page, func(r *response) (*model.Page[*model.InvoiceItem], error) {
		more := r.NextPage != ""
		switch {
		case r.Rows == nil && number == 1:
			return nil, errors.New("expected a list")
		case len(r.Rows) > InvoiceItemPageSize, more && len(r.Rows) < InvoiceItemPageSize: // page numbers would skip rows
			return nil, fmt.Errorf("%d rows came for a page of %d", len(r.Rows), InvoiceItemPageSize)
		}
		rows, err := wire.Models(r.Rows)
		page := &model.Page[*model.InvoiceItem]{Rows: rows}
		if !more && (len(rows) > 0 || number == 1) {
			page.Total = new((number-1)*InvoiceItemPageSize + len(rows))
		}
		return page, err
	})
	err := c.authorized(ctx, upstream.Call{Endpoint: "invoice_items", URL: c.invoiceListURL(invoiceID, "items", number), Read: read})
	return orGone(page, number, err)
}

// invoiceListURL returns the URL of a page of an invoice's items or files.
func (c *Client) invoiceListURL(invoiceID, list string, number int) string {
	return fmt.Sprintf("%s/v1/invoices/%s/%s?page=%d&pageSize=%d", c.cfg.BaseURL, url.PathEscape(invoiceID), list, number, InvoiceItemPageSize)
}

type invoiceItem struct {
	ID                 string             `json:"id"`
	ProcessingType     *string            `json:"processingType"`
	ChargeName         *string            `json:"chargeName"`
	ProductName        *string            `json:"productName"`
	ChargeAmount       amount             `json:"chargeAmount"`
	TaxAmount          amount             `json:"taxAmount"`
	Quantity           wire.Minor[amount] `json:"quantity"`
	UnitOfMeasure      *string            `json:"unitOfMeasure"`
	ServiceStartDate   wire.Minor[day]    `json:"serviceStartDate"`
	ServiceEndDate     wire.Minor[day]    `json:"serviceEndDate"`
	CommitmentID       wire.Minor[string] `json:"commitmentId"`
	CommitmentPeriodID wire.Minor[string] `json:"commitmentPeriodId"`
}

func (w invoiceItem) VendorID() string { return w.ID }

func (w invoiceItem) Model() *model.InvoiceItem {
	return &model.InvoiceItem{
		VendorID:           w.ID,
		Type:               wire.Enum(w.ProcessingType, model.AllInvoiceItemType),
		Name:               w.ChargeName,
		ProductName:        w.ProductName,
		Amount:             w.ChargeAmount.money(),
		TaxAmount:          w.TaxAmount.money(),
		Quantity:           w.Quantity.Value.value,
		UnitOfMeasure:      w.UnitOfMeasure,
		ServiceStartDate:   w.ServiceStartDate.Value.date,
		ServiceEndDate:     w.ServiceEndDate.Value.date,
		CommitmentID:       w.CommitmentID.Value,
		CommitmentPeriodID: w.CommitmentPeriodID.Value,
	}
}
