package surecartsim

import (
	"cmp"
	"maps"
	"strings"
)

const storeURL = "https://shop.example.com"

func portalURL(k kind, id string) string {
	return storeURL + "/portal_redirect/" + string(k) + "s/" + id
}

func renderSubscription(s *Subscription, links ...link) *object {
	current := s.currentPeriod()
	var options []string
	if s.Variant != nil {
		options = s.Variant.Options
	}
	metadata := map[string]string{} // {} and never null
	maps.Copy(metadata, s.Metadata)

	type update struct {
		Price    string `json:"price,omitempty"`
		Quantity int    `json:"quantity,omitempty"`
	}
	pending := update{Quantity: s.PendingQuantity}
	if s.PendingPrice != nil {
		pending.Price = s.PendingPrice.ID
	}

	o := newObject(subscriptionKind, s.ID, s.CreatedAt, s.UpdatedAt, struct {
		Status               text              `json:"status"`
		Currency             text              `json:"currency"`
		LiveMode             bool              `json:"live_mode"`
		Quantity             int               `json:"quantity"`
		SubtotalAmount       int64             `json:"subtotal_amount"`
		AdHocAmount          *int64            `json:"ad_hoc_amount"`
		CancelAtPeriodEnd    bool              `json:"cancel_at_period_end"`
		Finite               bool              `json:"finite"`
		RemainingPeriodCount *int              `json:"remaining_period_count"`
		CurrentPeriodStartAt unix              `json:"current_period_start_at"`
		CurrentPeriodEndAt   unix              `json:"current_period_end_at"`
		TrialStartAt         unix              `json:"trial_start_at"`
		TrialEndAt           unix              `json:"trial_end_at"`
		EndedAt              unix              `json:"ended_at"`
		RestoreAt            unix              `json:"restore_at"`
		Metadata             map[string]string `json:"metadata"`
		VariantOptions       []string          `json:"variant_options"`
		Purchase             string            `json:"purchase"`
		PortalURL            string            `json:"portal_url"`
		ManualPayment        bool              `json:"manual_payment"`
		PendingUpdate        update            `json:"pending_update"`
	}{
		text(s.Status), text(s.Currency), s.LiveMode, s.Quantity, s.SubtotalAmount, s.AdHocAmount,
		s.CancelAtPeriodEnd, s.Finite, s.RemainingPeriodCount, unix(current.StartAt), unix(current.EndAt),
		unix(s.TrialStartAt), unix(s.TrialEndAt), unix(s.EndedAt), unix(s.RestoreAt), metadata, options,
		ID(s.ID + "/purchase"), cmp.Or(s.PortalURL, portalURL(subscriptionKind, s.ID)), s.ManualPayment, pending,
	}, subscriptionConstant, links...)
	o.source = s
	return o
}

func renderPeriod(p *Period, links ...link) *object {
	return newObject(periodKind, p.ID, p.CreatedAt, p.UpdatedAt, struct {
		Status                text   `json:"status"`
		StartAt               unix   `json:"start_at"`
		EndAt                 unix   `json:"end_at"`
		Quantity              int    `json:"quantity"`
		AdHocAmount           *int64 `json:"ad_hoc_amount"`
		Renewal               bool   `json:"renewal"`
		Restoral              bool   `json:"restoral"`
		Payoff                bool   `json:"payoff"`
		SkipProration         bool   `json:"skip_proration"`
		PaymentRetryCount     int    `json:"payment_retry_count"`
		NextPaymentRetryAt    unix   `json:"next_payment_retry_at"`
		RenewalReminderSentAt unix   `json:"renewal_reminder_sent_at"`
	}{
		text(p.Status), unix(p.StartAt), unix(p.EndAt), p.Quantity, p.AdHocAmount, p.Renewal, p.Restoral, p.Payoff,
		p.SkipProration, p.PaymentRetryCount, unix(p.NextPaymentRetryAt), unix(p.RenewalReminderSentAt),
	}, "", links...)
}

func renderCheckout(s *Subscription, p *Period, links ...link) *object {
	c, taxBehavior := p.Checkout, "exclusive"
	if c.TaxIncluded {
		taxBehavior = "inclusive"
	}
	return newObject(checkoutKind, c.ID, p.CreatedAt, p.UpdatedAt, struct {
		Status    text   `json:"status"`
		Currency  text   `json:"currency"`
		LiveMode  bool   `json:"live_mode"`
		Subtotal  int64  `json:"subtotal_amount"`
		Trial     int64  `json:"trial_amount"`
		Discount  int64  `json:"discount_amount"`
		Savings   int64  `json:"total_savings_amount"`
		Shipping  int64  `json:"shipping_amount"`
		Tax       int64  `json:"tax_amount"`
		Total     int64  `json:"total_amount"`
		Full      int64  `json:"full_amount"`
		Proration int64  `json:"proration_amount"`
		Applied   int64  `json:"applied_balance_amount"`
		Credited  int64  `json:"credited_balance_amount"`
		Due       int64  `json:"amount_due"`
		Remaining int64  `json:"remaining_amount_due"`
		Paid      int64  `json:"paid_amount"`
		Refunded  int64  `json:"refunded_amount"`
		NetPaid   int64  `json:"net_paid_amount"`
		Fees      int64  `json:"checkout_fees_amount"`
		ShipFees  int64  `json:"shipping_fees_amount"`
		Behavior  string `json:"tax_behavior"`
		PaidAt    unix   `json:"paid_at"`
		PortalURL string `json:"portal_url"`
	}{
		text(p.Status), text(s.Currency), s.LiveMode, c.Subtotal, c.Trial, c.Discount, c.Discount, c.Shipping, c.Tax,
		c.Total(), c.Total(), c.Proration, c.AppliedBalance, c.CreditedBalance, c.Due(), c.Due() - c.Paid,
		c.Paid, c.Refunded, c.Paid - c.Refunded, c.Fees, c.ShippingFees, taxBehavior, unix(c.PaidAt), portalURL(checkoutKind, c.ID),
	}, checkoutConstant, links...)
}

func renderOrder(s *Subscription, p *Period, checkout *object) *object {
	order := p.Checkout.Order
	return newObject(orderKind, order.ID, p.CreatedAt, p.UpdatedAt, struct {
		Status       text   `json:"status"`
		LiveMode     bool   `json:"live_mode"`
		Number       text   `json:"number"`
		StatementURL text   `json:"statement_url"`
		PortalURL    string `json:"portal_url"`
	}{
		text(p.Status), s.LiveMode, text(order.Number), text(order.StatementURL), portalURL(orderKind, order.ID),
	}, orderConstant, link{"checkout", checkout})
}

func renderPaymentFailure(s *Subscription, c *Checkout, f PaymentFailure, checkout *object) *object {
	o := newObject(paymentFailureKind, f.ID, f.CreatedAt, f.CreatedAt, struct {
		Amount   int64 `json:"amount"`
		Currency text  `json:"currency"`
		LiveMode bool  `json:"live_mode"`
		Type     text  `json:"error_type"`
		Message  text  `json:"error_message"`
	}{c.Due(), text(s.Currency), s.LiveMode, text(f.Type), text(f.Message)}, "", link{"checkout", checkout})
	o.created = 0 // SureCart documents no order for these, so here they are not listed by time
	return o
}

func renderPaymentMethod(s *Subscription, customer *object) *object {
	method := s.PaymentMethod
	if method == nil {
		return nil
	}
	var card *object
	if c := method.Card; c != nil {
		card = newObject(cardKind, c.ID, s.CreatedAt, s.CreatedAt, struct {
			Brand    text `json:"brand"`
			Last4    text `json:"last4"`
			ExpMonth int  `json:"exp_month,omitempty"`
			ExpYear  int  `json:"exp_year,omitempty"`
		}{text(c.Brand), text(c.Last4), c.ExpMonth, c.ExpYear}, cardConstant)
	}
	var bankAccount *object
	if method.BankLast4 != "" {
		bankAccount = newObject(bankAccountKind, ID(method.ID+"/bank account"), s.CreatedAt, s.CreatedAt, struct {
			Last4 string `json:"last4"`
		}{method.BankLast4}, "")
	}
	return newObject(paymentMethodKind, method.ID, s.CreatedAt, s.CreatedAt, struct {
		Type     text `json:"type"`
		LiveMode bool `json:"live_mode"`
	}{text(method.Type), s.LiveMode}, paymentMethodConstant,
		link{"bank_account", bankAccount}, link{"card", card}, link{"customer", customer})
}

func renderManualMethod(s *Subscription) *object {
	method := s.ManualPaymentMethod
	if method == nil {
		return nil
	}
	return newObject(manualMethodKind, method.ID, s.CreatedAt, s.CreatedAt, struct {
		Name         text `json:"name"`
		Instructions text `json:"instructions"`
	}{text(method.Name), text(method.Instructions)}, "")
}

func renderCustomer(c Customer) *object {
	o := newObject(customerKind, c.ID, c.CreatedAt, c.CreatedAt, struct {
		Name      text   `json:"name"`
		Email     text   `json:"email"`
		LiveMode  bool   `json:"live_mode"`
		PortalURL string `json:"portal_url"`
	}{text(c.Name), text(c.Email), !c.TestMode, portalURL(customerKind, c.ID)}, customerConstant)
	o.email = c.Email
	return o
}

func renderPrice(p Price, product *object) *object {
	return newObject(priceKind, p.ID, p.CreatedAt, p.UpdatedAt, struct {
		Name          text  `json:"name"`
		Amount        int64 `json:"amount"`
		FullAmount    int64 `json:"full_amount"`
		Currency      text  `json:"currency"`
		AdHoc         bool  `json:"ad_hoc"`
		Interval      text  `json:"recurring_interval"`
		IntervalCount int   `json:"recurring_interval_count,omitempty"`
	}{
		text(p.Name), p.Amount, p.Amount, text(p.Currency), p.AdHoc, text(p.RecurringInterval), p.RecurringIntervalCount,
	}, priceConstant, link{"product", product})
}

func renderVariant(v *Variant, currency string, product *object) *object {
	var options [3]string
	copy(options[:], v.Options)
	return newObject(variantKind, v.ID, v.CreatedAt, v.UpdatedAt, struct {
		SKU      text   `json:"sku"`
		Amount   *int64 `json:"amount"`
		Currency text   `json:"currency"`
		Option1  text   `json:"option_1"`
		Option2  text   `json:"option_2"`
		Option3  text   `json:"option_3"`
	}{
		text(v.SKU), v.Amount, text(currency), text(options[0]), text(options[1]), text(options[2]),
	}, variantConstant, link{"product", product})
}

func renderProduct(p Product) *object {
	return newObject(productKind, p.ID, p.CreatedAt, p.CreatedAt, struct {
		Name text `json:"name"`
		Slug text `json:"slug"`
	}{text(p.Name), text(strings.ToLower(strings.ReplaceAll(p.Name, " ", "-")))}, productConstant)
}
