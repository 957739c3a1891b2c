package demo

import (
	"fmt"
	"strings"
	"time"

	"billinggraph/internal/demo/surecartsim"
)

// shop builds SureCart's records as of one day.
type shop struct{ today, opened time.Time }

func fillStore(server *surecartsim.Server, today time.Time) {
	s := shop{today: today, opened: today.AddDate(-5, 0, 0)}
	server.PutCustomer(
		s.customer(Customer, "Larkspur Freight"),
		s.customer(OtherCustomer, "Kumonoha Logistics"),
		s.customer(LargeCustomer, "Tidewater Depots"),
		s.customer(surecartsim.ID("never-bought"), "Fenwhistle Ceramics"),
	)
	server.Put(s.dispatch(), s.reports(), s.archive(), s.yen(), s.installments(), s.yearly(),
		s.pastDue(), s.paused(), s.pauseScheduled(), s.changingPlan(), s.paidByHand(), s.trial(), s.taxIncluded())
	server.Put(s.depots()...)
	// The window is longer than a month, so only the yearly subscriptions are too early to cancel.
	server.SetRules(surecartsim.Rules{CancelWindowEnabled: true, CancelWindowDays: 40})

	// The weekly report costs more today, but its one subscriber keeps the old price.
	raised := s.reports().Price
	raised.Amount, raised.UpdatedAt = 27_00, today.AddDate(0, -3, 0)
	server.PutPrice(raised)

	tracking := s.price("Parcel Tracking", "month", 19_00)
	places := []string{
		"Alderfen", "Brackwater", "Cindermoor", "Dunhollow", "Elmsreach", "Foxmarsh", "Gullhaven", "Harrowmere",
	}
	for i, place := range places {
		for j, trade := range []string{"Couriers", "Removals", "Outfitters", "Roasters", "Nurseries"} {
			name := place + " " + trade
			customer := s.customer(surecartsim.ID(name), name)
			server.PutCustomer(customer)
			for k := range 3 {
				n := i*15 + j*3 + k
				server.Put(surecartsim.Recurring(fmt.Sprintf("tracking-%d", n), customer.ID, tracking, 1+n%14, s.daysAgo(n%23)))
			}
		}
	}
}

func (s shop) daysAgo(n int) time.Time { return s.today.AddDate(0, 0, -n) }

func (s shop) customer(id, name string) surecartsim.Customer {
	host := strings.ToLower(strings.ReplaceAll(name, " ", "-"))
	return surecartsim.Customer{ID: id, Name: name, Email: "billing@" + host + ".example.com", CreatedAt: s.opened}
}

func (s shop) price(product, interval string, amount int64) surecartsim.Price {
	return surecartsim.Price{
		ID: surecartsim.ID(product + "/price"), Name: "Billed by the " + interval, Amount: amount, Currency: "usd",
		RecurringInterval: interval, RecurringIntervalCount: 1, CreatedAt: s.opened, UpdatedAt: s.opened,
		Product: surecartsim.Product{ID: surecartsim.ID(product), Name: product, CreatedAt: s.opened},
	}
}

// dispatch is the demo customer's newest subscription. Its history has a discount, a refund and a failed payment.
func (s shop) dispatch() surecartsim.Subscription {
	const seats, discounted, refunded, rise, failed = 3, 3, 8, 14, 21
	sub := surecartsim.Recurring("dispatch", Customer, s.price("Dispatch Console", "month", 49_00), 26, s.daysAgo(9))
	sub.Price.Amount, sub.Price.UpdatedAt = 59_00, sub.Periods[rise].StartAt
	sub.Quantity, sub.SubtotalAmount = seats, seats*sub.Price.Amount
	sub.Metadata = map[string]string{"zuora_account": Account, "purchase_order": "PO-88213"}
	sub.Variant = &surecartsim.Variant{
		ID: surecartsim.ID("dispatch/variant"), SKU: "DISPATCH-TEAM-US", Options: []string{"Team", "US region"},
		CreatedAt: s.opened, UpdatedAt: s.opened,
	}
	for i := range sub.Periods {
		p := &sub.Periods[i]
		p.Quantity, p.Variant = seats, sub.Variant
		if i >= rise {
			p.Price = sub.Price
		}
		if reminder := p.EndAt.AddDate(0, 0, -3); reminder.Before(s.today) {
			p.RenewalReminderSentAt = reminder
		}
		c := p.Checkout
		c.Subtotal = seats * p.Price.Amount
		if i < discounted {
			c.Discount = c.Subtotal / 5
		}
		c.Tax = salesTax(c)
		c.Paid = c.Due()
	}
	sub.Upcoming = &surecartsim.Checkout{Subtotal: sub.SubtotalAmount, Discount: sub.SubtotalAmount / 10}
	sub.Upcoming.Tax = salesTax(sub.Upcoming)
	sub.Periods[rise].SkipProration = true
	sub.Periods[refunded].Checkout.Refunded = sub.Periods[refunded].Checkout.Paid
	decline(&sub.Periods[failed], 3, "The card has expired.")
	return sub
}

func salesTax(c *surecartsim.Checkout) int64 { return (c.Subtotal - c.Discount) * 8 / 100 }

// reports has just moved to a variant that costs more than its price, with a credit for the unused part of a week.
func (s shop) reports() surecartsim.Subscription {
	sub := surecartsim.Recurring("reports", Customer, s.price("Lane Rate Report", "week", 24_00), 130, s.daysAgo(2))
	sub.PaymentMethod.Card.Brand, sub.PaymentMethod.Card.Last4 = "mastercard", "4444"
	sub.Variant = &surecartsim.Variant{
		ID: surecartsim.ID("reports/variant"), SKU: "LANES-WORLD", Options: []string{"Worldwide"}, Amount: new(int64(29_00)),
		CreatedAt: s.opened, UpdatedAt: s.opened,
	}
	sub.SubtotalAmount = *sub.Variant.Amount
	current := &sub.Periods[len(sub.Periods)-1]
	current.Variant = sub.Variant
	c := current.Checkout
	c.Subtotal, c.Proration = sub.SubtotalAmount, -20_00
	c.Paid = c.Due()
	return sub
}

func (s shop) archive() surecartsim.Subscription {
	price := s.price("Document Archive", "month", 15_00)
	sub := surecartsim.Recurring("archive", Customer, price, 10, s.today.AddDate(0, -27, 0))
	sub.TrialStartAt, sub.TrialEndAt = sub.CreatedAt.AddDate(0, 0, -14), sub.CreatedAt
	sub.CreatedAt = sub.TrialStartAt
	cancel(&sub)
	return sub
}

func (s shop) yen() surecartsim.Subscription {
	price := s.price("Dispatch Console Japan", "month", 7800)
	price.Currency = "jpy"
	sub := surecartsim.Recurring("yen", OtherCustomer, price, 8, s.daysAgo(4))
	sub.CancelAtPeriodEnd = true
	return sub
}

// installments is a payment plan at an agreed amount, whose latest payment is being retried.
func (s shop) installments() surecartsim.Subscription {
	price := s.price("Onboarding Package", "month", 250_00)
	price.AdHoc = true
	sub := surecartsim.Recurring("installments", OtherCustomer, price, 4, s.daysAgo(2))
	sub.Status, sub.Finite, sub.RemainingPeriodCount, sub.AdHocAmount = "past_due", true, new(2), &price.Amount
	for i := range sub.Periods {
		sub.Periods[i].AdHocAmount = sub.AdHocAmount
	}
	decline(&sub.Periods[3], 1, "The bank declined the payment, and gave no reason.")
	sub.Periods[3].NextPaymentRetryAt = s.today.AddDate(0, 0, 2)
	return sub
}

// yearly is in test mode, and most of its year is left. Its last bill had fees and shipping, and used the customer's balance.
func (s shop) yearly() surecartsim.Subscription {
	sub := surecartsim.Recurring("yearly", OtherCustomer, s.price("Customs Filing", "year", 480_00), 2, s.daysAgo(5))
	sub.LiveMode = false
	c := sub.Periods[1].Checkout
	c.Fees, c.Shipping, c.ShippingFees, c.AppliedBalance = 1_50, 12_00, 2_00, 50_00
	c.Paid = c.Due()
	return sub
}

// pastDue is a yearly plan whose renewal failed three days ago, and is tried again in two.
func (s shop) pastDue() surecartsim.Subscription {
	sub := surecartsim.Recurring("past due", Customer, s.price("Fleet Insurance Desk", "year", 360_00), 4, s.daysAgo(3))
	sub.Status, sub.PaymentMethod.Card.Last4 = "past_due", "0341"
	decline(&sub.Periods[3], 1, "The card has insufficient funds.")
	sub.Periods[3].NextPaymentRetryAt = s.today.AddDate(0, 0, 2).Add(15 * time.Hour)
	return sub
}

// pauseScheduled is how SureCart shows a coming pause: set to cancel, with a date to restore it.
func (s shop) pauseScheduled() surecartsim.Subscription {
	sub := surecartsim.Recurring("pause scheduled", Customer, s.price("Cold Chain Alerts", "month", 35_00), 27, s.daysAgo(12))
	sub.CancelAtPeriodEnd, sub.RestoreAt = true, s.today.AddDate(0, 3, 0)
	return sub
}

// changingPlan moves to two units of a cheaper price at its next renewal, and is paid from a bank account.
func (s shop) changingPlan() surecartsim.Subscription {
	sub := surecartsim.Recurring("changing plan", Customer, s.price("Driver App Pro", "month", 29_00), 28, s.daysAgo(6))
	sub.PendingPrice, sub.PendingQuantity = new(s.price("Driver App Basic", "month", 9_00)), 2
	sub.PaymentMethod.Type, sub.PaymentMethod.Card, sub.PaymentMethod.BankLast4 = "bank_account", nil, "6789"
	return sub
}

func (s shop) paidByHand() surecartsim.Subscription {
	sub := surecartsim.Recurring("paid by hand", Customer, s.price("Yard Management", "month", 120_00), 29, s.daysAgo(15))
	sub.PaymentMethod, sub.ManualPayment = nil, true
	sub.ManualPaymentMethod = &surecartsim.ManualPaymentMethod{
		ID: surecartsim.ID("bank transfer"), Name: "Bank transfer",
		Instructions: "Pay to account 0012 3456, with your order number as the reference.",
	}
	return sub
}

// paused is how SureCart shows a pause: canceled, with a date to restore it.
func (s shop) paused() surecartsim.Subscription {
	sub := surecartsim.Recurring("paused", Customer, s.price("Seasonal Routing", "month", 45_00), 30, s.daysAgo(45))
	cancel(&sub)
	sub.RestoreAt = s.today.AddDate(0, 2, 0)
	return sub
}

// trial began four days ago, and lasts for two weeks.
func (s shop) trial() surecartsim.Subscription {
	sub := surecartsim.Recurring("trial", OtherCustomer, s.price("Route Planner", "month", 39_00), 1, s.daysAgo(4))
	p := &sub.Periods[0]
	p.EndAt = p.StartAt.AddDate(0, 0, 14)
	p.Checkout.Trial, p.Checkout.Paid = p.Checkout.Subtotal, 0
	sub.Status, sub.TrialStartAt, sub.TrialEndAt = "trialing", p.StartAt, p.EndAt
	return sub
}

// taxIncluded is a yearly plan in euros, whose price contains 19% tax. Part of its last payment was refunded,
// and its card has expired since.
func (s shop) taxIncluded() surecartsim.Subscription {
	price := s.price("EU Toll Reports", "year", 119_00)
	price.Currency = "eur"
	sub := surecartsim.Recurring("tax included", Customer, price, 5, s.daysAgo(300))
	for _, p := range sub.Periods {
		p.Checkout.Tax, p.Checkout.TaxIncluded = 19_00, true
	}
	sub.Periods[4].Checkout.Refunded = 30_00
	sub.Upcoming = &surecartsim.Checkout{Subtotal: price.Amount, Tax: 19_00, TaxIncluded: true}
	card, expired := sub.PaymentMethod.Card, s.daysAgo(62)
	card.Last4, card.ExpMonth, card.ExpYear = "0069", int(expired.Month()), expired.Year()
	return sub
}

// depots are the large customer's subscriptions: 110 that have ended, and an older one that is past due.
func (s shop) depots() []surecartsim.Subscription {
	owed := surecartsim.Recurring("depot past due", LargeCustomer, s.price("Depot Gate Control", "month", 85_00), 18, s.daysAgo(3))
	owed.Status = "past_due"
	decline(&owed.Periods[17], 1, "The payment is over the card's limit.")
	owed.Periods[17].NextPaymentRetryAt = s.today.AddDate(0, 0, 2)
	all := []surecartsim.Subscription{owed}
	for i := range 110 {
		name := fmt.Sprintf("Depot %d Day Pass", i+1)
		sub := surecartsim.Recurring(name, LargeCustomer, s.price(name, "day", 12_00), 1, s.daysAgo(150-i))
		cancel(&sub)
		all = append(all, sub)
	}
	return all
}

// decline fails a period's payment, and each of its daily retries, for one reason.
func decline(p *surecartsim.Period, retries int, reason string) {
	p.Status, p.PaymentRetryCount = "payment_failed", retries
	p.Checkout.Paid, p.Checkout.PaidAt = 0, time.Time{}
	for attempt := range retries + 1 {
		p.Checkout.Failures = append(p.Checkout.Failures, surecartsim.PaymentFailure{
			ID:   surecartsim.ID(fmt.Sprintf("%s/failure/%d", p.ID, attempt)),
			Type: "payment_method_error", Message: reason, CreatedAt: p.StartAt.AddDate(0, 0, attempt),
		})
	}
}

func cancel(sub *surecartsim.Subscription) {
	end := sub.Periods[len(sub.Periods)-1].EndAt
	sub.Status, sub.EndedAt, sub.UpdatedAt = "canceled", end, end
}
