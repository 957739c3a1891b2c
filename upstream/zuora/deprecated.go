package zuora

import (
	"context"

	"billinggraph/graph/model"
)

// Invoices reads a page of all of an account's posted invoices, newest first.
//
// Deprecated: Use QueryInvoices.
func (c *Client) Invoices(ctx context.Context, accountID, cursor string) (*model.Page[*model.Invoice], error) {
	return c.QueryInvoices(ctx, InvoiceQuery{AccountID: accountID, Cursor: cursor})
}
