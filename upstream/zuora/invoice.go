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
	// The other fields are decoded last, so that an unreadable one cannot betray a draft or a stranger's invoice.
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

// Invoices reads a page of an account's posted invoices, newest first. cursor is the Next of the page
// before, or "" for the first page.
//
// https://developer.zuora.com/v1-api-reference/api/operation/queryInvoices/
func (c *Client) Invoices(ctx context.Context, accountID, cursor string) (*model.Page[*model.Invoice], error) {
	query := url.Values{
		"filter[]": {"accountid.EQ:" + accountID, "status.EQ:" + posted},
		"sort[]":   {"invoicedate.DESC"},
		"pageSize": {"99"}, // the most that Object Query allows
	}
	if cursor != "" {
		query.Set("cursor", cursor)
	}
	type response struct {
		failure
		Rows     []invoice `json:"data"`
		NextPage string    `json:"nextPage"`
	}
	var page *model.Page[*model.Invoice]
	err := c.objectQuery(ctx, "invoices", "/invoices?"+query.Encode(), decoder(&page, func(r *response) (*model.Page[*model.Invoice], error) {
		if r.Rows == nil {
			return nil, errors.New("expected a list")
		}
		if slices.ContainsFunc(r.Rows, func(row invoice) bool { return row.AccountID != accountID || row.Status != posted }) {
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
