package loaders

import (
	"context"

	"billinggraph/graph/model"
	"billinggraph/internal/cache"
	"billinggraph/internal/paging"
	"billinggraph/upstream/surecart"
)

// Outdate is Invalidate without its error.
//
// Deprecated: Use Invalidate.
func (l *Loaders) Outdate(ctx context.Context, event surecart.Event) { _ = l.Invalidate(ctx, event) }

// Stamp is the old name of Metadata.
//
// Deprecated: Use Metadata.
func (op *Operation) Stamp() cache.Stamp { return cache.Stamp(op.Metadata()) }

// Invoices is FilteredInvoices with no filter.
//
// Deprecated: Use FilteredInvoices.
func (l *Loaders) Invoices(ctx context.Context, accountNumber string) (paging.List[*model.Invoice], error) {
	return l.FilteredInvoices(ctx, accountNumber, model.InvoiceFilter{})
}
