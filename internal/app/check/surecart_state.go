package check

import (
	"cmp"
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"billinggraph/graph/model"
	"billinggraph/internal/app"
)

// checkState tests what the server assumes of SureCart's unusual states. It can test only the states that s is in.
func checkState(ctx context.Context, r *report, a *app.App, s *model.Subscription) {
	fix := assumption("SURECART_BASE_URL")
	switch current := s.CurrentPeriod.Record; {
	case !s.Overdue():
		r.note("a failed payment's retry was not tried: give a subscription that is past due")
	case current == nil || current.NextPaymentRetryAt == nil:
		r.note("its current period has no retry time, so nextCharge.at is null unless an earlier period has one")
	default:
		bill := current.Checkout.Record
		r.verify("the current period has the retry time, and what is still owed",
			unless(bill != nil && bill.RemainingAmountDue != nil, "its checkout has no remaining_amount_due"), fix)
	}
	if change := s.PendingChange; change != nil && !change.Price.Loaded() {
		prices, err := a.SureCart.Prices(ctx, []string{change.Price.ID})
		r.verify("the price of its pending change is listed, in today's version",
			cmp.Or(err, unless(len(prices) == 1 && prices[0].Current, "it is not")), fix)
	}
	if method := s.PaymentMethod; method.ID != "" {
		methods, _ := a.SureCart.PaymentMethods(ctx, []string{method.ID}) // an earlier line reports a failure of this read
		if slices.ContainsFunc(methods, lacksDigits) {
			r.note("a bank account is not expanded, so its last4 is null")
		}
	}
	if s.NewestPeriods != nil && slices.ContainsFunc(s.NewestPeriods.Rows, shippingHoldsItsFees) {
		r.note("shippingAmount includes shippingFeesAmount on this store, so show only one of them")
	}
}

func lacksDigits(method *model.PaymentMethod) bool {
	return method.Type != nil && *method.Type == model.PaymentMethodTypeBankAccount && method.Last4 == nil
}

// shippingHoldsItsFees reports whether a period's bill has shipping fees, and reaches its total without them.
func shippingHoldsItsFees(p *model.SubscriptionPeriod) bool {
	c := p.Checkout.Record
	if c == nil {
		return false
	}
	value := func(m *model.Money) decimal.Decimal {
		if m == nil {
			return decimal.Zero
		}
		d, _ := decimal.NewFromString(string(m.Value)) // an amount with no currency has no value, and counts as zero
		return d
	}
	lines := decimal.Sum(value(c.SubtotalAmount), value(c.FeesAmount), value(c.ShippingAmount), value(c.TaxAmount),
		value(c.TrialAmount).Abs().Neg(), value(c.DiscountAmount).Abs().Neg())
	return !value(c.ShippingFeesAmount).IsZero() && lines.Equal(value(c.TotalAmount))
}
