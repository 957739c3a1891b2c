package loaders

import (
	"context"
	"fmt"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/paging"
	"billinggraph/upstream/zuora"
)

// invoicesKey is a page of an account's invoices.
type invoicesKey zuora.InvoiceQuery

func (k invoicesKey) Name() string {
	name := k.AccountID + " " + k.Cursor
	if k.OldestFirst || k.From != "" || k.Balance != "" {
		name += fmt.Sprintf(" %t %s %s", k.OldestFirst, k.From, k.Balance)
	}
	return name
}

func readInvoices(ctx context.Context, client *zuora.Client, k invoicesKey) (*model.Page[*model.Invoice], error) {
	return client.QueryInvoices(ctx, zuora.InvoiceQuery(k))
}

// FilteredInvoices returns the list of an account's posted invoices that match the filter, newest first.
func (l *Loaders) FilteredInvoices(ctx context.Context, accountNumber string, filter model.InvoiceFilter) (list paging.List[*model.Invoice], err error) {
	if l.zuora == nil {
		return list, errNoZuora
	}
	var balance zuora.BalanceFilter
	if filter.Outstanding != nil {
		balance = zuora.NotOutstanding
		if *filter.Outstanding {
			balance = zuora.Outstanding
		}
	}
	name := "invoices " + accountNumber
	if filter != (model.InvoiceFilter{}) { // released cursors have the plain name
		name = fmt.Sprintf("filtered invoices %q %q %q %s", balance, filter.Days.Start, filter.Days.End, accountNumber)
	}
	accounts, err := l.zuora.accountsByNumber(ctx, accountNumber)
	return paging.List[*model.Invoice]{
		Name:   name,
		Order:  paging.Order[*model.Invoice]{ID: func(i *model.Invoice) string { return i.VendorID }, Key: (*model.Invoice).SortKey},
		Filter: filter.Matches,
		MinKey: filter.Days.Start.SortKey(),
		MaxKey: filter.Days.End.SortKey(),
		Scan: func(ctx context.Context, at paging.Position, after time.Time) (paging.Snapshot[*model.Invoice], error) {
			if len(accounts) == 0 {
				return paging.Snapshot[*model.Invoice]{}, paging.ErrNoList
			}
			key := invoicesKey{AccountID: accounts[0].VendorID, OldestFirst: at.Backward, From: dayOf(at.From), Cursor: at.VendorCursor}
			if !at.Unfiltered {
				key.Balance = balance
			}
			return readPage(ctx, l.zuora.invoices, key, 1, after)
		},
		Decorate: func(i *model.Invoice) *model.Invoice { return i.Under(accounts[0]) },
	}, err
}

// dayOf undoes model.Date.SortKey. It returns "" for a number that is no day, as a forged cursor may hold.
func dayOf(key int64) model.Date {
	day, _ := model.ParseDate(fmt.Sprintf("%04d-%02d-%02d", key/10000, key/100%100, key%100))
	return day
}
