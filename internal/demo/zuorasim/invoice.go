package zuorasim

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math/big"
	"time"

	"billinggraph/internal/demo/wire"
)

// Statuses of an invoice. Any other string is served as it is.
const (
	Posted = "Posted"
	Draft  = "Draft"
)

// Invoice is an invoice with its items, whose sum is its amount. Amounts are in the currency's minor
// units, and empty strings and zero dates are left out of responses.
type Invoice struct {
	ID, Number       string
	AccountNumber    string
	Status, Currency string
	Date, DueDate    time.Time
	// Paid is how much has been paid. A reversed invoice has no balance either, since a credit memo cleared it.
	Paid        int64
	Reversed    bool
	PaymentLink string
	Items       []Item
	// NoFile acts as an invoice whose PDF has not been generated.
	NoFile bool
}

// Item is one line of an invoice. Type is Zuora's processingType, and ServiceEnd is inclusive.
type Item struct {
	ID, Type                         string
	Name, ProductName                string
	Amount, Tax                      int64
	Quantity                         int
	UnitOfMeasure                    string
	ServiceStart, ServiceEnd         time.Time
	CommitmentID, CommitmentPeriodID string
}

// Billed builds a posted, unpaid invoice in USD that is due in 30 days, with items of 10.00 each.
// Its id is ID(number).
func Billed(account, number string, date time.Time, items int) Invoice {
	invoice := Invoice{
		ID: ID(number), Number: number, AccountNumber: account, Status: Posted, Currency: "USD",
		Date: date, DueDate: date.AddDate(0, 0, 30),
	}
	for i := range items {
		name := fmt.Sprintf("%s/item/%d", number, i)
		invoice.Items = append(invoice.Items, Item{ID: ID(name), Type: "Charge", Name: name, Amount: 10_00, Quantity: 1})
	}
	return invoice
}

// Total returns the invoice's amount with tax, and the tax alone.
func (v *Invoice) Total() (amount, tax int64) {
	for _, item := range v.Items {
		amount, tax = amount+item.Amount+item.Tax, tax+item.Tax
	}
	return amount, tax
}

// invoiceJSON is a row of Object Query, which leaves out what is null.
type invoiceJSON struct {
	ID               string      `json:"id"`
	Number           string      `json:"invoiceNumber,omitempty"`
	AccountID        string      `json:"accountId"`
	Status           string      `json:"status"`
	Date             string      `json:"invoiceDate,omitempty"`
	DueDate          string      `json:"dueDate,omitempty"`
	PostedDate       time.Time   `json:"postedDate,omitzero"`
	Currency         string      `json:"currency,omitempty"`
	Amount           json.Number `json:"amount"`
	AmountWithoutTax json.Number `json:"amountWithoutTax"`
	TaxAmount        json.Number `json:"taxAmount"`
	PaymentAmount    json.Number `json:"paymentAmount"`
	Balance          json.Number `json:"balance"`
	Reversed         bool        `json:"reversed"`
	PaymentLink      string      `json:"paymentLink,omitempty"`
}

type itemJSON struct {
	ID                 string      `json:"id"`
	ProcessingType     string      `json:"processingType"`
	SourceItemType     string      `json:"sourceItemType"`
	ChargeName         string      `json:"chargeName"`
	ProductName        string      `json:"productName,omitempty"`
	ChargeAmount       json.Number `json:"chargeAmount"`
	TaxAmount          json.Number `json:"taxAmount"`
	Quantity           int         `json:"quantity"`
	UnitOfMeasure      string      `json:"unitOfMeasure"`
	ServiceStartDate   string      `json:"serviceStartDate,omitempty"`
	ServiceEndDate     string      `json:"serviceEndDate,omitempty"`
	CommitmentID       string      `json:"commitmentId,omitempty"`
	CommitmentPeriodID string      `json:"commitmentPeriodId,omitempty"`
}

type fileJSON struct {
	ID      string `json:"id"`
	URL     string `json:"pdfFileUrl"`
	Version int64  `json:"versionNumber"`
}

// invoiceRecord is an encoded invoice. It never changes, so it can be read with no lock.
type invoiceRecord struct {
	id, number, accountID, status, date string
	balance                             *big.Rat
	json                                json.RawMessage
	items, files                        []json.RawMessage
	pdfs                                map[string][]string // the lines of each file, by its handle
}

func (v *Invoice) render() *invoiceRecord {
	amount, tax := v.Total()
	balance := amount - v.Paid
	if v.Reversed {
		balance = 0
	}
	body := invoiceJSON{
		ID: v.ID, Number: v.Number, AccountID: accountID(v.AccountNumber), Status: v.Status,
		Date: day(v.Date), DueDate: day(v.DueDate), Currency: v.Currency,
		Amount: major(v.Currency, amount), AmountWithoutTax: major(v.Currency, amount-tax), TaxAmount: major(v.Currency, tax),
		PaymentAmount: major(v.Currency, v.Paid), Balance: major(v.Currency, balance),
		Reversed: v.Reversed, PaymentLink: v.PaymentLink,
	}
	if v.Status == Posted {
		body.PostedDate = v.Date
	}
	rec := &invoiceRecord{
		id: v.ID, number: v.Number, accountID: body.AccountID, status: v.Status, date: body.Date,
		json: wire.JSON(body), pdfs: map[string][]string{},
	}
	rec.balance, _ = new(big.Rat).SetString(string(body.Balance))
	for _, item := range v.Items {
		source := cmp.Or(map[string]string{"CommitmentTrueUp": "Commitment"}[item.Type], "SubscriptionComponent")
		rec.items = append(rec.items, wire.JSON(itemJSON{
			ID: item.ID, ProcessingType: item.Type, SourceItemType: source, ChargeName: item.Name, ProductName: item.ProductName,
			ChargeAmount: major(v.Currency, item.Amount), TaxAmount: major(v.Currency, item.Tax),
			Quantity: item.Quantity, UnitOfMeasure: item.UnitOfMeasure,
			ServiceStartDate: day(item.ServiceStart), ServiceEndDate: day(item.ServiceEnd),
			CommitmentID: item.CommitmentID, CommitmentPeriodID: item.CommitmentPeriodID,
		}))
	}

	// A payment or a reversal makes a new version of the file. The newest is listed first.
	balances := []int64{balance}
	if v.NoFile {
		balances = nil
	} else if balance != amount {
		balances = append(balances, amount)
	}
	for i, balance := range balances {
		version := v.Date.UnixMilli() + int64(len(balances)-i)
		name := fmt.Sprintf("%s/file/%d", v.ID, version)
		handle := ID(name + "/handle")
		rec.files = append(rec.files, wire.JSON(fileJSON{ID(name), "/v1/files/" + handle, version}))
		rec.pdfs[handle] = v.lines(balance)
	}
	return rec
}
