package resolvers

import (
	"context"
	"fmt"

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
	return r.load.Invoice(ctx, key, access.CallerOf(ctx).AccountFilter())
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
		list, err := r.load.Invoices(ctx, accountNumber)
		if outstanding != nil || days != (model.DateRange{}) {
			list.Name += fmt.Sprint(" ", outstanding != nil, outstanding != nil && *outstanding, days)
			list.Filter = func(i *model.Invoice) bool {
				owed := i.Balance != nil && i.Balance.Value != "0" && i.Balance.Value[0] != '-'
				return (outstanding == nil || *outstanding == owed) && model.NewDateRange(i.Date, i.Date).Overlaps(days)
			}
		}
		return list, err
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
