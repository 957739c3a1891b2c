package check

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"billinggraph/graph/model"
	"billinggraph/internal/app"
)

// checkSupportFilters asks for an address and a checkout that no store has. The client refuses any row that comes.
func checkSupportFilters(ctx context.Context, r *report, a *app.App) {
	_, err := a.SureCart.CustomersByEmail(ctx, "nobody@billinggraph.invalid")
	r.verify("customers are filtered by e-mail address", err, sureCartFix(err))
	_, err = a.SureCart.PaymentFailures(ctx, []string{noSuchID}, 1)
	r.verify("payment failures are filtered by checkout", err, sureCartFix(err))
}

// checkEmail looks for a customer by their address, which it never prints.
func checkEmail(ctx context.Context, r *report, a *app.App, c *model.Customer) {
	if c == nil || c.Email == nil {
		r.note("finding a customer was not tried: give a subscription whose customer has an e-mail address")
		return
	}
	findBy := func(email string) error {
		rows, err := a.SureCart.CustomersByEmail(ctx, email)
		found := slices.ContainsFunc(rows, func(row *model.Customer) bool { return row.VendorID == c.VendorID })
		return cmp.Or(err, unless(found, "they are not listed"))
	}
	if r.verify("its customer is found by their e-mail address", findBy(*c.Email), assumption("SURECART_BASE_URL")) &&
		findBy(strings.ToUpper(*c.Email)) != nil {
		r.note("letter case matters in an address, so one that is stored with capitals must be typed with them")
	}
}

// checkFailures reads why a period's payment failed, if it did.
func checkFailures(ctx context.Context, r *report, a *app.App, p *model.SubscriptionPeriod) {
	if p == nil || p.Checkout.ID == "" || p.Status == nil || *p.Status != model.SubscriptionPeriodStatusPaymentFailed {
		return
	}
	page, err := a.SureCart.PaymentFailures(ctx, []string{p.Checkout.ID}, 1)
	if r.verify("the failures of its current period can be read", err, sureCartFix(err)) && len(page.Rows) == 0 {
		r.note("its failed payment has no failure that names its checkout, so paymentFailures is empty")
	}
}
