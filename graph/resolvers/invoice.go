package resolvers

import (
	"context"

	"billinggraph/graph/generated"
	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/paging"
)

type (
	invoice     root
	invoiceItem root
)

func (r root) Invoice() generated.InvoiceResolver         { return invoice(r) }
func (r root) InvoiceItem() generated.InvoiceItemResolver { return invoiceItem(r) }

func (r query) Invoice(ctx context.Context, key string) (*model.Invoice, error) {
	accounts := access.CallerOf(ctx).AccountFilter()
	if id, ok := model.ParseGlobalID(key); ok && id.Kind == model.KindInvoice && id.Parent == "" {
		if found, err := r.load.Invoice(ctx, id.VendorID, accounts); found != nil || err != nil {
			return found, err
		}
	}
	return r.load.Invoice(ctx, key, accounts) // an invoice's number may only look like a global id
}

func (r query) Invoices(
	ctx context.Context, accountNumber string, outstanding *bool, startDate, endDate *model.Date, first *int,
	after *string, last *int, before *string,
) (*model.InvoiceConnection, error) {
	if err := checkAccount(accountNumber); err != nil {
		return nil, err
	}
	days, err := dateRange(startDate, endDate)
	if err != nil {
		return nil, err
	}
	return connect(ctx, pagingArgs(first, after, last, before), func() (paging.List[*model.Invoice], error) {
		return r.load.FilteredInvoices(ctx, accountNumber, model.InvoiceFilter{Outstanding: outstanding, Days: days})
	})
}

func (r account) Invoices(
	ctx context.Context, a *model.Account, outstanding *bool, startDate, endDate *model.Date, first *int,
	after *string, last *int, before *string,
) (*model.InvoiceConnection, error) {
	return query(r).Invoices(ctx, a.Number, outstanding, startDate, endDate, first, after, last, before)
}

func (r invoice) Status(_ context.Context, i *model.Invoice) (*model.InvoiceStatus, error) {
	return i.StatusOn(model.Today(r.zuoraTimeZone)), nil
}

func (r invoice) Items(
	ctx context.Context, i *model.Invoice, first *int, after *string, last *int, before *string,
) (*model.InvoiceItemConnection, error) {
	return paging.Window(ctx, r.load.InvoiceItems(i), pagingArgs(first, after, last, before))
}

func (r invoiceItem) Commitment(ctx context.Context, item *model.InvoiceItem) (*model.Commitment, error) {
	if item.CommitmentID == "" {
		return nil, nil
	}
	return query(r).Commitment(ctx, item.CommitmentID)
}

func (r invoiceItem) CommitmentPeriod(ctx context.Context, item *model.InvoiceItem) (*model.CommitmentPeriod, error) {
	if item.CommitmentID == "" || item.CommitmentPeriodID == "" {
		return nil, nil
	}
	id := model.GlobalID{Kind: model.KindCommitmentPeriod, VendorID: item.CommitmentPeriodID, Parent: item.CommitmentID}
	row, err := query(r).commitmentRow(ctx, id)
	period, _ := row.(*model.CommitmentPeriod)
	return period, err
}
