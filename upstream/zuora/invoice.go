package zuora

import (
	"context"
	"errors"
	"net/url"
	"slices"
	"strings"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// posted is the only status of an invoice that its customer may see.
const posted = "Posted"

// Invoice reads one posted invoice by its id or number, and returns nil if there is none. Unless accountIDs
// is nil, it also returns nil for an invoice of any other account.
//
// https://developer.zuora.com/v1-api-reference/api/operation/queryInvoiceByKey/
func (c *Client) Invoice(ctx context.Context, key string, accountIDs []string) (*model.Invoice, error) {
	if !fitsInPath(key) {
		return nil, nil
	}
	type response struct {
		failure
		invoiceHeading
	}
	var visible bool
	readHeading := decoder(&visible, func(r *response) (bool, error) {
		switch {
		case r.ID == "" || r.AccountID == "" || r.Status == "":
			return false, errors.New("expected an invoice with an id, an account and a status")
		case r.Status != posted || accountIDs != nil && !slices.Contains(accountIDs, r.AccountID):
			return false, nil
		case !strings.EqualFold(r.ID, key) && contradicts(r.Number, key):
			return false, errors.New("expected the invoice that was asked for")
		}
		return true, nil
	})
	// The other fields are decoded only for a visible invoice, since a decoding error would reveal that a hidden one exists.
	var row invoice
	err := c.queryByKey(ctx, "invoice", "/invoices/"+url.PathEscape(key), func(status int, body []byte) error {
		if err := readHeading(status, body); !visible {
			return err
		}
		return wire.Decode(body, &row)
	})
	if err != nil || !visible {
		return nil, err
	}
	return row.Model(), nil
}

// InvoiceQuery names a page of an account's posted invoices.
type InvoiceQuery struct {
	AccountID   string
	OldestFirst bool
	// From, if set, is the day to start at. There is no day to stop at, because Zuora does not document
	// two filters on one field.
	From model.Date
	// Balance, if set, is Outstanding or NotOutstanding.
	Balance BalanceFilter
	// Cursor is the Next of the page before, or "" for the first page.
	Cursor string
}

// BalanceFilter selects invoices by their balance.
type BalanceFilter string

// The filters on a balance, as Object Query writes them.
const (
	Outstanding    BalanceFilter = "balance.GT:0"
	NotOutstanding BalanceFilter = "balance.LE:0"
)

func (q InvoiceQuery) encode() string {
	sort, from := "invoicedate.DESC", "invoicedate.LE:"
	if q.OldestFirst {
		sort, from = "invoicedate.ASC", "invoicedate.GE:"
	}
	query := url.Values{
		"filter[]": {"accountid.EQ:" + q.AccountID, "status.EQ:" + posted},
		"sort[]":   {sort},
		"pageSize": {"99"}, // the most that Object Query allows
	}
	if q.From != "" {
		query.Add("filter[]", from+string(q.From))
	}
	if q.Balance != "" {
		query.Add("filter[]", string(q.Balance))
	}
	if q.Cursor != "" {
		query.Set("cursor", q.Cursor)
	}
	return query.Encode()
}

// QueryInvoices reads a page of invoices, and checks each one's account and status. The caller must check
// their order, dates and balances: if a tenant ignores those, the right rows can still be picked out.
//
// https://developer.zuora.com/v1-api-reference/api/operation/queryInvoices/
func (c *Client) QueryInvoices(ctx context.Context, q InvoiceQuery) (*model.Page[*model.Invoice], error) {
	type response struct {
		failure
		Rows     []invoice `json:"data"`
		NextPage string    `json:"nextPage"`
	}
	var page *model.Page[*model.Invoice]
	err := c.objectQuery(ctx, "invoices", "/invoices?"+q.encode(), decoder(&page, func(r *response) (*model.Page[*model.Invoice], error) {
		if r.Rows == nil {
			return nil, errors.New("expected a list")
		}
		if slices.ContainsFunc(r.Rows, func(row invoice) bool { return row.AccountID != q.AccountID || row.Status != posted }) {
			return nil, errors.New("an invoice does not fit the filter")
		}
		rows, err := wire.Models(r.Rows)
		return &model.Page[*model.Invoice]{Rows: rows, Next: r.NextPage}, err
	}))
	return page, err
}

// invoiceHeading is the fields that say which invoice it is, and who may see it.
type invoiceHeading struct {
	ID        string  `json:"id"`
	Number    *string `json:"invoiceNumber"`
	AccountID string  `json:"accountId"`
	Status    string  `json:"status"`
}

type invoice struct {
	invoiceHeading
	Date        day           `json:"invoiceDate"`
	DueDate     day           `json:"dueDate"`
	Currency    wire.Currency `json:"currency"`
	Amount      amount        `json:"amount"`
	TaxAmount   amount        `json:"taxAmount"`
	Balance     amount        `json:"balance"`
	Reversed    *bool         `json:"reversed"`
	PaymentLink *string       `json:"paymentLink"`
}

func (w invoice) VendorID() string { return w.ID }

func (w invoice) Model() *model.Invoice {
	return &model.Invoice{
		VendorID:     w.ID,
		Number:       w.Number,
		AccountID:    w.AccountID,
		Date:         w.Date.date,
		DueDate:      w.DueDate.date,
		CurrencyCode: w.Currency.Code,
		Amount:       w.Amount.money().In(w.Currency.Code),
		TaxAmount:    w.TaxAmount.money().In(w.Currency.Code),
		Balance:      w.Balance.money().In(w.Currency.Code),
		Reversed:     w.Reversed != nil && *w.Reversed,
		PaymentLink:  wire.WebURL(w.PaymentLink),
	}
}
