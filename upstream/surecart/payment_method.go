package surecart

import (
	"context"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// PaymentMethods reads payment methods by id, each with its card or its bank account.
//
// https://developer.surecart.com/api-reference/payment-methods/list
func (c *Client) PaymentMethods(ctx context.Context, ids []string) ([]*model.PaymentMethod, error) {
	idOf := func(row *model.PaymentMethod) string { return row.VendorID }
	return getByID[paymentMethod](ctx, c, "payment_methods", ids, idOf, "bank_account", "card")
}

// ManualPayments reads the merchant's ways to pay by hand, by id.
//
// https://developer.surecart.com/api-reference/manual-payment-methods/list
func (c *Client) ManualPayments(ctx context.Context, ids []string) ([]*model.ManualPayment, error) {
	return getByID[manualPaymentMethod](ctx, c, "manual_payment_methods", ids, func(row *model.ManualPayment) string { return row.VendorID })
}

type paymentMethod struct {
	record
	Type        *string              `json:"type"`
	Card        link[card, card]     `json:"card"`
	BankAccount link[card, card]     `json:"bank_account"`
	Customer    link[record, record] `json:"customer"`
}

// card is a payment card, or a bank account, of which only Last4 is read.
type card struct {
	record
	Brand    *string `json:"brand"`
	Last4    *string `json:"last4"`
	ExpMonth *int    `json:"exp_month"`
	ExpYear  *int    `json:"exp_year"`
}

func (w card) Model() *card { return &w }

// Model returns nil if the card was not expanded. If a bank account was not expanded, the payment method is
// still returned, without Last4.
func (w paymentMethod) Model() *model.PaymentMethod {
	if !w.Card.Loaded() {
		return nil
	}
	method := &model.PaymentMethod{VendorID: w.VendorID(), CustomerID: w.Customer.ID, Type: wire.Enum(w.Type, model.AllPaymentMethodType)}
	if c := w.Card.Record; c != nil {
		method.Brand, method.Last4, method.ExpMonth, method.ExpYear = c.Brand, c.Last4, c.ExpMonth, c.ExpYear
	} else if account := w.BankAccount.Record; account != nil {
		method.Last4 = account.Last4
	}
	return method
}

// nestedPaymentMethod is a payment method inside a subscription.
type nestedPaymentMethod struct{ paymentMethod }

// Model returns nil if the card or the bank account lay too deep to be expanded. The link then counts as
// not loaded, and the payment method is read by its id.
func (w nestedPaymentMethod) Model() *model.PaymentMethod {
	if !w.BankAccount.Loaded() {
		return nil
	}
	return w.paymentMethod.Model()
}

type manualPaymentMethod struct {
	record
	Name         *string `json:"name"`
	Instructions *string `json:"instructions"`
}

func (w manualPaymentMethod) Model() *model.ManualPayment {
	return &model.ManualPayment{VendorID: w.VendorID(), Name: w.Name, Instructions: w.Instructions}
}
