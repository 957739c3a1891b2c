package surecart

import (
	"context"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// PaymentMethods reads payment methods by id, each with its card.
//
//	GET /v1/payment_methods
func (c *Client) PaymentMethods(ctx context.Context, ids []string) ([]*model.PaymentMethod, error) {
	idOf := func(row *model.PaymentMethod) string { return row.VendorID }
	return getByID[paymentMethod](ctx, c, "payment_methods", ids, idOf, "card")
}

type paymentMethod struct {
	record
	Type *string          `json:"type"`
	Card link[card, card] `json:"card"`
}

type card struct {
	record
	Brand    *string `json:"brand"`
	Last4    *string `json:"last4"`
	ExpMonth *int    `json:"exp_month"`
	ExpYear  *int    `json:"exp_year"`
}

func (w card) Model() *card { return &w }

// Model returns nil if the card was not expanded. The link then counts as not loaded, and the payment
// method is read by its id, which brings the card within the two levels that every store expands.
func (w paymentMethod) Model() *model.PaymentMethod {
	if !w.Card.Loaded() {
		return nil
	}
	method := &model.PaymentMethod{VendorID: w.VendorID(), Type: wire.Enum(w.Type, model.AllPaymentMethodType)}
	if c := w.Card.Record; c != nil {
		method.Brand, method.Last4, method.ExpMonth, method.ExpYear = c.Brand, c.Last4, c.ExpMonth, c.ExpYear
	}
	return method
}
