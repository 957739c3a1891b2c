package demo

import (
	"fmt"
	"time"

	"billinggraph/internal/demo/zuorasim"
)

func commitments(today time.Time) []zuorasim.Commitment {
	monthsAgo := func(n int) time.Time { return today.AddDate(0, -n, 1-today.Day()) }

	decade := zuorasim.Recurring(OtherAccount, "CMT-2001", monthsAgo(110), 120, 1, 4_500_00)
	decade.Name = "Ten-year colocation minimum"
	yen := zuorasim.Recurring(OtherAccount, "CMT-2002", monthsAgo(5), 12, 1, 850_000)
	yen.Name, yen.Currency = "Osaka region minimum", "JPY"

	all := []zuorasim.Commitment{
		platform(monthsAgo(14)), support(monthsAgo(13)), frankfurt(monthsAgo(7)), pilot(monthsAgo(12)), decade, yen,
	}
	for i := range 120 {
		number, amount := fmt.Sprintf("CMT-%d", 3001+i), int64(400_00+25_00*(i%9))
		depot := zuorasim.Recurring(LargeAccount, number, monthsAgo(i%11), 12, 1, amount)
		depot.Name = fmt.Sprintf("Depot %d telemetry minimum", i+1)
		all = append(all, depot)
	}
	for i := range all {
		spend(&all[i], i, today)
	}
	return all
}

func platform(start time.Time) zuorasim.Commitment {
	c := zuorasim.Recurring(Account, "CMT-1001", start, 24, 1, 12_000_00)
	c.Name, c.Description = "Platform usage minimum", "Larkspur Freight's two-year minimum on compute and storage."
	c.Version, c.SettlementType = 2, "PeriodMinimum"
	c.Taxable, c.TaxCode, c.TaxMode = true, "CLOUD-SERVICES", "TaxExclusive"
	c.ChildCommitments = []string{"CMT-1002", "CMT-1004"}
	c.CustomFields = map[string]string{"SalesRegion__c": "North America", "DealDesk__c": "DD-4471"}
	c.EligibleAccountConditions = &zuorasim.Condition{
		Field: "Account.AccountNumber", Operator: "in", Value: Account + ",A-1001-EU",
	}
	c.EligibleChargeConditions = &zuorasim.Condition{Relation: "and", Conditions: []zuorasim.Condition{
		{Field: "RatePlanCharge.ChargeType", Operator: "eq", Value: "Usage"},
		{Relation: "or", Conditions: []zuorasim.Condition{
			{Field: "RatePlanCharge.Name", Operator: "lk", Value: "Compute"},
			{Field: "RatePlanCharge.UOM", Operator: "in", Value: "GB,TB"},
		}},
	}}
	c.Accounting = &zuorasim.Accounting{
		AccountReceivable: "1100 Trade receivables", UnbilledReceivables: "1150 Unbilled receivables",
		ContractAsset: "1300 Contract assets", ContractLiability: "2300 Contract liabilities",
		DeferredRevenue: "2400 Deferred revenue", AdjustmentLiability: "2450 Adjustment liability",
		RecognizedRevenue: "4000 Usage revenue", ContractRecognizedRevenue: "4100 Contract revenue",
		AdjustmentRevenue: "4900 Revenue adjustments", ExcludeItemBooking: true, IsAllocationEligible: true,
		AmortizationMethod: "Ratable Using Start And End Dates", RecognitionRule: "Recognize daily over time",
		RecognitionTiming: "Upon Billing Document Posting Date",
	}
	return c
}

func support(start time.Time) zuorasim.Commitment {
	c := zuorasim.Recurring(Account, "CMT-1002", start, 7, 3, 7_500_00)
	c.Name, c.Description = "Prepaid support hours", "Paid ahead each quarter; what is not used lapses."
	c.Priority, c.PrepaymentType = 2, "FullyPrepaid"
	c.Schedules[0].Prepayment = &zuorasim.Prepayment{
		Frequency: "Specific_Months", SpecificFrequency: 3, CustomFields: map[string]string{"PurchaseOrder__c": "PO-88190"},
	}
	return c
}

// frankfurt begins in the middle of its first two-month period, which is prorated by the day.
func frankfurt(aligned time.Time) zuorasim.Commitment {
	c := zuorasim.Recurring(Account, "CMT-1003", aligned, 9, 2, 9_000_00)
	c.Name, c.Description = "Frankfurt data transfer cap", "The most that transfer out of Frankfurt can cost."
	c.Type, c.Currency, c.Priority = "MaxCommitment", "EUR", 3
	c.Taxable, c.TaxCode, c.TaxMode = true, "VAT-STANDARD", "TaxInclusive"
	c.PeriodAlignmentOption, c.SpecificPeriodAlignmentDate = "SpecificDate", c.Periods[1].StartDate

	const daysLate = 17
	first, schedule := &c.Periods[0], &c.Schedules[0]
	waived := first.Amount * daysLate / days(first.StartDate, first.EndDate)
	c.StartDate, c.TotalAmount = aligned.AddDate(0, 0, daysLate), c.TotalAmount-waived
	first.StartDate, first.Amount, first.IsProrated = c.StartDate, first.Amount-waived, true
	schedule.StartDate, schedule.TotalAmount = c.StartDate, c.TotalAmount
	return c
}

func pilot(start time.Time) zuorasim.Commitment {
	c := zuorasim.Recurring(Account, "CMT-1004", start, 12, 1, 1_500_00)
	c.Name, c.Description = "Route analytics pilot", "Ended after five months."
	c.Version, c.Priority, c.SettlementType = 2, 4, "NoSettlement"
	c.Status, c.Schedules[0].Status = zuorasim.Cancelled, zuorasim.Cancelled
	c.CancellationEffectiveDate = c.Periods[5].StartDate
	for i := 5; i < len(c.Periods); i++ {
		c.Periods[i].Status = zuorasim.Cancelled
	}
	return c
}

// spend adds usage up to today: ended periods are evaluated, and the current one is partly used.
func spend(c *zuorasim.Commitment, seed int, today time.Time) {
	// Thousandths of the committed amount: a slow start, growth, and a dip.
	usage := [...]int64{683, 764, 871, 948, 1036, 917, 1092, 1184, 1047, 962, 889, 1071, 1153, 1226, 1108, 994, 1019}
	for i := range c.Periods {
		p := &c.Periods[i]
		if p.Status == zuorasim.Cancelled || p.StartDate.After(today) {
			continue
		}
		used := p.Amount*usage[(seed+i)%len(usage)]/1000 + int64((seed+i+1)*37%100)
		if c.Type == "MaxCommitment" || c.PrepaymentType == "FullyPrepaid" {
			used = min(used, p.Amount)
		}
		if !p.EndDate.Before(today) {
			used = used * days(p.StartDate, today) / days(p.StartDate, p.EndDate)
			p.Status, p.UnbilledSpend = zuorasim.ActiveWithDrawdown, used/3
			p.BilledSpend = used - p.UnbilledSpend
			continue
		}
		p.Status, p.BilledSpend = zuorasim.Evaluated, used
	}
}

// days counts both ends.
func days(first, last time.Time) int64 { return int64(last.Sub(first)/(24*time.Hour)) + 1 }
