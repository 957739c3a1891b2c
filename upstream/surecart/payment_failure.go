package surecart

import (
	"context"
	"net/url"
	"slices"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// PaymentFailures reads a page of the failed payments of up to MaxIDs checkouts, in no documented order.
//
// https://developer.surecart.com/api-reference/payment-failures/list
func (c *Client) PaymentFailures(ctx context.Context, checkoutIDs []string, number int) (*model.Page[*model.PaymentFailure], error) {
	query := url.Values{"checkout_ids[]": checkoutIDs}
	return getPage[paymentFailure](ctx, c, "payment_failures", query, number, func(row *model.PaymentFailure) bool {
		return slices.Contains(checkoutIDs, row.CheckoutID)
	})
}

type paymentFailure struct {
	record
	CreatedAt    unixTime             `json:"created_at"`
	Currency     wire.Currency        `json:"currency"`
	Amount       *int64               `json:"amount"`
	ErrorType    *string              `json:"error_type"`
	ErrorMessage *string              `json:"error_message"`
	Checkout     link[record, record] `json:"checkout"`
}

func (w paymentFailure) Model() *model.PaymentFailure {
	return &model.PaymentFailure{
		VendorID:   w.VendorID(),
		CheckoutID: w.Checkout.ID,
		CreatedAt:  w.CreatedAt.at,
		Amount:     Money(w.Amount, w.Currency.Code),
		Type:       w.ErrorType,
		Message:    w.ErrorMessage,
	}
}
