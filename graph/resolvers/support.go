package resolvers

import (
	"context"
	"strings"

	"billinggraph/graph/model"
)

// maxEmailLength is the longest that an e-mail address can be, in bytes.
const maxEmailLength = 254

func (r query) CustomersByEmail(ctx context.Context, email string) ([]*model.Customer, error) {
	// SureCart might take a blank filter for none. The message leaves the address out, since it may be logged.
	if email = strings.TrimSpace(email); email == "" || len(email) > maxEmailLength {
		return nil, model.Errorf(model.BadUserInput, "email must have 1 to %d characters, and not be blank", maxEmailLength)
	}
	return r.load.CustomersByEmail(ctx, email)
}

func (r checkout) PaymentFailures(ctx context.Context, c *model.Checkout) ([]*model.PaymentFailure, error) {
	return r.load.PaymentFailures(ctx, c)
}
