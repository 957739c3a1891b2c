package model

import (
	"net/url"
	"strconv"
	"strings"
)

// Invoice is a bill that Zuora has posted to an account. It is read and cached with only its account's
// id; Under returns a copy that has the account's number.
type Invoice struct {
	VendorID      string
	Number        *string
	AccountID     string
	AccountNumber *string
	Date          *Date
	DueDate       *Date
	CurrencyCode  *CurrencyCode
	Amount        *Money
	TaxAmount     *Money
	Balance       *Money
	Reversed      bool
	PaymentLink   *string
}

// ID returns the global id.
func (i *Invoice) ID() string { return GlobalID{Kind: KindInvoice, VendorID: i.VendorID}.String() }

// Owner returns the invoice's account.
func (i *Invoice) Owner() Owner {
	if i.AccountNumber == nil {
		return Owner{}
	}
	return Owner{Account: *i.AccountNumber}
}

// Under returns a copy of the invoice with a's number, and with a's currency if it has none of its own.
// An invoice that does not name a is returned as it is, and so has no owner.
func (i *Invoice) Under(a *Account) *Invoice {
	if a == nil || a.VendorID != i.AccountID {
		return i
	}
	invoice := *i
	invoice.AccountNumber = &a.Number
	if invoice.CurrencyCode == nil {
		invoice.CurrencyCode = a.CurrencyCode
	}
	code := invoice.CurrencyCode
	invoice.Amount, invoice.TaxAmount, invoice.Balance = i.Amount.In(code), i.TaxAmount.In(code), i.Balance.In(code)
	return &invoice
}

// SortKey returns the date as a number, such as 20260131, or 0 if there is none. Lists put the highest first.
func (i *Invoice) SortKey() int64 {
	if i.Date == nil {
		return 0
	}
	return i.Date.SortKey()
}

// SortKey returns the day as a number, such as 20260131, or 0 if it is empty.
func (d Date) SortKey() int64 {
	day, _ := strconv.ParseInt(strings.ReplaceAll(string(d), "-", ""), 10, 64)
	return day
}

// InvoiceFilter selects invoices. Its zero value selects all.
type InvoiceFilter struct {
	// Outstanding, if set, is whether the balance is above zero.
	Outstanding *bool
	Days        DateRange
}

// Matches reports whether the filter selects the invoice. One with no date lies in no range of days.
func (f InvoiceFilter) Matches(i *Invoice) bool {
	inRange := f.Days == DateRange{} || i.Date != nil && f.Days.Overlaps(DateRange{*i.Date, *i.Date})
	return inRange && (f.Outstanding == nil || *f.Outstanding == i.outstanding())
}

// StatusOn returns where the invoice stands on a day, or nil if its balance is unknown.
func (i *Invoice) StatusOn(today Date) *InvoiceStatus {
	switch {
	case i.Balance == nil:
		return nil
	case i.Reversed:
		return new(InvoiceStatusReversed)
	case !i.owed():
		return new(InvoiceStatusSettled)
	case i.DueDate != nil && *i.DueDate < today:
		return new(InvoiceStatusOverdue)
	}
	return new(InvoiceStatusOpen)
}

// outstanding reports whether the balance is above zero. A negative balance is a credit to the account.
func (i *Invoice) outstanding() bool {
	return i.Balance != nil && i.Balance.Value != "0" && !strings.HasPrefix(string(i.Balance.Value), "-")
}

// owed reports whether there is something to pay.
func (i *Invoice) owed() bool { return !i.Reversed && i.outstanding() }

// PaymentURL returns the page on which to pay the invoice, while there is something to pay.
func (i *Invoice) PaymentURL() *string {
	if !i.owed() {
		return nil
	}
	return i.PaymentLink
}

// PDFPath returns the path at which this server serves the invoice's PDF.
func (i *Invoice) PDFPath() string { return "/invoices/" + url.PathEscape(i.VendorID) + "/pdf" }

// InvoiceItem is one line of an invoice. Zuora sends it with no owner and no currency; Under returns a
// copy that has its invoice's.
type InvoiceItem struct {
	VendorID           string
	Type               *InvoiceItemType
	Name               *string
	ProductName        *string
	Amount             *Money
	TaxAmount          *Money
	Quantity           *Decimal
	UnitOfMeasure      *string
	ServiceStartDate   *Date
	ServiceEndDate     *Date
	CommitmentID       string
	CommitmentPeriodID string
	Invoice            *Invoice
}

// ID returns the global id.
func (i *InvoiceItem) ID() string {
	return GlobalID{Kind: kindInvoiceItem, VendorID: i.VendorID}.String()
}

// Owner returns the account of the invoice in whose path the item was read.
func (i *InvoiceItem) Owner() Owner { return i.Invoice.Owner() }

// Under returns a copy of the item that belongs to invoice.
func (i *InvoiceItem) Under(invoice *Invoice) *InvoiceItem {
	item := *i
	item.Invoice = invoice
	item.Amount, item.TaxAmount = i.Amount.In(invoice.CurrencyCode), i.TaxAmount.In(invoice.CurrencyCode)
	return &item
}
