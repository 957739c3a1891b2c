package loaders

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/fetch"
	"billinggraph/internal/paging"
	"billinggraph/upstream"
	"billinggraph/upstream/zuora"
)

// invoiceKey is an invoice's id or number, with the accounts that it may belong to. The accounts are part of
// the key, or a cache hit would tell a stranger that the invoice exists and that its owner has just read it.
type invoiceKey struct {
	key        string
	accountIDs string // joined by commas; empty for any account
}

func (k invoiceKey) Name() string { return k.accountIDs + " " + k.key }

func readInvoice(ctx context.Context, client *zuora.Client, k invoiceKey) (*model.Invoice, error) {
	if k.accountIDs == "" {
		return client.Invoice(ctx, k.key, nil)
	}
	return client.Invoice(ctx, k.key, strings.Split(k.accountIDs, ","))
}

// Invoice returns the posted invoice with this id or number, or nil. Unless accountNumbers is nil, it looks
// only among the invoices of those accounts. It reads the accounts first, so that a draft, someone else's
// invoice and a missing one all take the same calls.
func (l *Loaders) Invoice(ctx context.Context, key string, accountNumbers []string) (*model.Invoice, error) {
	z := l.zuora
	if z == nil {
		return nil, errNoZuora
	}
	accounts, accountErr := z.accountsByNumber(ctx, accountNumbers...)
	if accountNumbers != nil && len(accounts) == 0 {
		return nil, accountErr
	}
	ids := make([]string, len(accounts))
	for i, account := range accounts {
		ids[i] = account.VendorID
	}
	invoice, err := z.invoice.load(ctx, invoiceKey{key, strings.Join(ids, ",")})
	if invoice == nil {
		return nil, cmp.Or(err, accountErr) // it may belong to an account that could not be read
	}
	if i := slices.Index(ids, invoice.AccountID); i >= 0 {
		return access.Admit(ctx, invoice.Under(accounts[i])), nil
	}
	account, err := z.accountByKey(ctx, invoice.AccountID)
	if err != nil {
		return nil, err
	}
	return access.Admit(ctx, invoice.Under(account)), nil
}

// itemsKey is a page of an invoice's items.
type itemsKey struct {
	invoiceID string
	page      int
}

func (k itemsKey) Name() string { return strconv.Itoa(k.page) + " " + k.invoiceID }

func readInvoiceItems(ctx context.Context, client *zuora.Client, k itemsKey) (*model.Page[*model.InvoiceItem], error) {
	return client.InvoiceItems(ctx, k.invoiceID, k.page)
}

// InvoiceItems returns the list of an invoice's items.
func (l *Loaders) InvoiceItems(invoice *model.Invoice) paging.List[*model.InvoiceItem] {
	return paging.List[*model.InvoiceItem]{
		Name:      rowsName("items", invoice.VendorID),
		Order:     paging.Order[*model.InvoiceItem]{ID: func(i *model.InvoiceItem) string { return i.VendorID }},
		PageSize:  zuora.InvoiceItemPageSize,
		Uncounted: true,
		Read: func(ctx context.Context, number int, after time.Time) (paging.Snapshot[*model.InvoiceItem], error) {
			return readPage(ctx, l.zuora.invoiceItems, itemsKey{invoice.VendorID, number}, number, after)
		},
		Decorate: func(i *model.InvoiceItem) *model.InvoiceItem { return i.Under(invoice) },
	}
}

// InvoicePDF streams an invoice's PDF, as zuora.Client.InvoicePDF does, within the caller's quota.
func (l *Loaders) InvoicePDF(ctx context.Context, invoice *model.Invoice, open func(size int64) io.Writer) error {
	client := l.zuora.client
	return fetch.Stream(operationOf(ctx).Operation, client.Client, func(options upstream.Options) error {
		return client.With(options).InvoicePDF(ctx, invoice.VendorID, open)
	})
}
