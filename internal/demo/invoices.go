package demo

import (
	"fmt"
	"slices"
	"time"

	"billinggraph/internal/demo/zuorasim"
)

// invoices bills the first commitment, which is the demo account's platform minimum, and a few things beside it.
func invoices(commitments []zuorasim.Commitment, today time.Time) []zuorasim.Invoice {
	platform, support := commitments[0], commitments[1]
	var all []zuorasim.Invoice
	for _, p := range platform.Periods {
		if p.Status == zuorasim.Evaluated {
			all = append(all, usageInvoice(platform, p))
		}
	}
	// The newest is not due yet, and the one before it is overdue with half of it paid.
	open, overdue := len(all)-1, len(all)-2
	all[open].Paid, all[overdue].Paid = 0, all[overdue].Paid/2
	all[overdue].DueDate = all[overdue].Date.AddDate(0, 0, 14)

	for _, p := range support.Periods { // dated as the usage invoices are, so that the two tie
		if p.Status == zuorasim.Evaluated {
			all = append(all, paid(Account, p.StartDate, zuorasim.Item{
				Type: "PrepaymentBilling", Name: "Support hours, paid ahead", ProductName: "Support", Amount: p.Amount, Quantity: 1,
				ServiceStart: p.StartDate, ServiceEnd: p.EndDate, CommitmentID: support.ID, CommitmentPeriodID: p.ID,
			}))
		}
	}

	trackers := make([]zuorasim.Item, 100)
	for i := range trackers {
		trackers[i] = taxed(zuorasim.Item{
			Type: "Charge", Name: fmt.Sprintf("Tracker for truck %d", 101+i), ProductName: "Fleet tracker", Amount: 49_00, Quantity: 1, UnitOfMeasure: "Each",
		})
	}
	reversed := paid(Account, all[open].Date.AddDate(0, -3, 9), taxed(zuorasim.Item{
		Type: "Charge", Name: "Onboarding workshop", ProductName: "Services", Amount: 1_800_00, Quantity: 1,
	}))
	reversed.Paid, reversed.Reversed = 0, true
	draft := paid(Account, today, zuorasim.Item{Type: "Charge", Name: "Not posted yet", Amount: 250_00, Quantity: 1})
	draft.Paid, draft.Status = 0, zuorasim.Draft
	all = append(all, paid(Account, all[open].Date.AddDate(0, -5, 16), trackers...), reversed, draft,
		paid(OtherAccount, today, zuorasim.Item{Type: "Charge", Name: "Colocation", Amount: 4_500_00, Quantity: 1}))

	slices.SortStableFunc(all, func(a, b zuorasim.Invoice) int { return a.Date.Compare(b.Date) })
	all = append(all, depotInvoices(today)...)
	for i := range all {
		v := &all[i]
		v.Number = fmt.Sprintf("INV-%d", 1001+i)
		v.ID, v.PaymentLink = zuorasim.ID(v.Number), "https://pay.example.com/"+v.Number
		for j := range v.Items {
			v.Items[j].ID = zuorasim.ID(fmt.Sprintf("%s/item/%d", v.Number, j))
		}
	}
	return all
}

// depotInvoices bills the large account every week. Its two oldest invoices, in two currencies, were never paid.
func depotInvoices(today time.Time) []zuorasim.Invoice {
	all := make([]zuorasim.Invoice, 110)
	for i := range all {
		all[i] = paid(LargeAccount, today.AddDate(0, 0, 7*(i-len(all))), taxed(zuorasim.Item{
			Type: "Charge", Name: "Depot telemetry", ProductName: "Telemetry", Amount: 1_250_10, Quantity: 1,
		}))
	}
	all[0].Paid, all[1].Paid, all[1].Currency = 0, 0, "EUR"
	return all
}

// usageInvoice bills a period on the day after it ends: its usage, and a true-up if that fell short of the minimum.
func usageInvoice(c zuorasim.Commitment, p zuorasim.Period) zuorasim.Invoice {
	item := func(kind, name string, amount, quantity int64, unit string) zuorasim.Item {
		return taxed(zuorasim.Item{
			Type: kind, Name: name, ProductName: "Platform", Amount: amount, Quantity: int(quantity), UnitOfMeasure: unit,
			ServiceStart: p.StartDate, ServiceEnd: p.EndDate, CommitmentID: c.ID, CommitmentPeriodID: p.ID,
		})
	}
	storage := p.BilledSpend / 4
	compute := p.BilledSpend - storage
	items := []zuorasim.Item{item("Charge", "Compute", compute, compute/40, "Hour"), item("Charge", "Storage", storage, storage/2, "GB")}
	if shortfall := p.Amount - p.BilledSpend; shortfall > 0 {
		items = append(items, item("CommitmentTrueUp", "True-up to the monthly minimum", shortfall, 1, ""))
	}
	return paid(c.AccountNumber, p.EndDate.AddDate(0, 0, 1), items...)
}

// paid returns a posted invoice that is paid in full, and has no id or number yet.
func paid(account string, date time.Time, items ...zuorasim.Item) zuorasim.Invoice {
	invoice := zuorasim.Billed(account, "", date, 0)
	invoice.Items = items
	invoice.Paid, _ = invoice.Total()
	return invoice
}

func taxed(item zuorasim.Item) zuorasim.Item {
	item.Tax = item.Amount * 8 / 100
	return item
}
