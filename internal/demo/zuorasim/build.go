package zuorasim

import (
	"encoding/hex"
	"fmt"
	"time"

	"billinggraph/internal/demo/wire"
)

// ID makes a 32-digit hexadecimal id from a name, the same on every run.
func ID(name string) string { return hex.EncodeToString(wire.Digest(name)) }

// Monthly builds an active minimum commitment of 1,000.00 USD a month with nothing spent.
// Its id is ID(number).
func Monthly(account, number string, start time.Time, months int) Commitment {
	return Recurring(account, number, start, months, 1, 1000_00)
}

// Recurring is Monthly with periods of any whole number of months and any amount.
func Recurring(account, number string, start time.Time, periods, monthsEach int, amount int64) Commitment {
	boundary := func(period int) time.Time { return addMonths(start, period*monthsEach) }
	first, last, total := boundary(0), boundary(periods).AddDate(0, 0, -1), amount*int64(periods)

	schedule := Schedule{
		ID: ID(number + "/schedule"), Status: Active,
		StartDate: first, EndDate: last, Amount: amount, TotalAmount: total,
		PeriodType: map[int]string{1: "Month", 3: "Quarter", 6: "SemiAnnual", 12: "Year"}[monthsEach],
	}
	if schedule.PeriodType == "" {
		schedule.PeriodType, schedule.SpecificPeriodLength = "SpecificMonths", monthsEach
	}
	c := Commitment{
		ID: ID(number), Number: number, Name: "Commitment " + number,
		AccountID: accountID(account), AccountNumber: account,
		OrderID: ID(number + "/order"), OrderNumber: "O-" + number,
		Status: Active, Type: "MinCommitment", Currency: "USD", Version: 1, Priority: 1,
		StartDate: first, EndDate: last, TotalAmount: total,
		PeriodAlignmentOption: "CommitmentStartDate", PrepaymentType: "NotPrepaid",
		Schedules: []Schedule{schedule},
	}
	for i := range periods {
		c.Periods = append(c.Periods, Period{
			ID: ID(fmt.Sprintf("%s/period/%d", number, i)), Status: Active, Amount: amount,
			StartDate: boundary(i), EndDate: boundary(i+1).AddDate(0, 0, -1),
		})
	}
	return c
}

// addMonths stops at the end of a short month, where time.AddDate would spill into the next.
func addMonths(t time.Time, months int) time.Time {
	monthEnd := time.Date(t.Year(), t.Month()+time.Month(months)+1, 0, 0, 0, 0, 0, time.UTC)
	return monthEnd.AddDate(0, 0, min(0, t.Day()-monthEnd.Day()))
}
