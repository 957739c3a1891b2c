package main

import (
	"fmt"
	"strings"
	"time"

	"billinggraph/internal/demo/zuorasim"
)

const (
	ourCommitmentQuery = `query Screen($key: String!) { commitment(key: $key) {
		vendorId number name status currencyCode totalAmount { amount } startDate endDate
		periods(first: 12) { nodes { vendorId status startDate endDate amount { amount } } }
		schedules(first: 12) { nodes { vendorId periodType amount { amount } totalAmount { amount } } }
		balance(first: 12) { nodes { vendorId startDate committedAmount { amount } totalSpend { amount } balance { amount } } }
	} }`

	peerCommitmentQuery = `query Screen($key: String!) { commitment(key: $key) {
		id commitmentNumber name status currency amount startDate endDate
		periods { periods { id status startDate endDate amount } }
		schedules { schedules { id periodType amount totalAmount } }
		balance { periods { id startDate committedAmount totalSpend balance } }
	} }`
)

func commitmentByNumber(keys int) *workload {
	return seedZuora(keys, func(c *zuorasim.Commitment) string { return c.Number })
}

func commitmentByID(keys int) *workload {
	return seedZuora(keys, func(c *zuorasim.Commitment) string { return c.ID })
}

// seedZuora gives each account one commitment, which the screens request by keyOf.
func seedZuora(keys int, keyOf func(*zuorasim.Commitment) string) *workload {
	simulator := zuorasim.New(zuorasim.Options{Token: vendorToken})
	all := make([]zuorasim.Commitment, keys)
	for key := range all {
		all[key] = commitment(key)
	}
	simulator.Put(all...)
	peers := screen{peerCommitmentQuery, func(key int) []byte { return peerCommitment(all[key]) }}
	return &workload{
		name: "commitment", simulator: simulator, settingPrefix: "ZUORA",
		prepare: func(key int) string { return keyOf(&all[key]) },
		tokens:  mintTokens(keys, "zuora_accounts", func(key int) string { return all[key].AccountNumber }),
		ours:    screen{ourCommitmentQuery, func(key int) []byte { return ourCommitment(all[key]) }},
		apollo:  peers, tailcall: peers,
	}
}

// commitment lies in the past, so that every period has a balance. Its amounts vary by key and by period.
func commitment(key int) zuorasim.Commitment {
	start := time.Date(2025, time.January, 1, 0, 0, 0, 0, time.UTC)
	account, number := fmt.Sprintf("A-%05d", key), fmt.Sprintf("CMT-%05d", key)
	c := zuorasim.Recurring(account, number, start, rowsPerList, 1, 1000_00+int64(key)*1_25)
	for i := range c.Periods {
		c.Periods[i].BilledSpend, c.Periods[i].UnbilledSpend = 400_00+int64(i)*31_17, int64(key)
	}
	return c
}

func day(t time.Time) string { return t.Format(time.DateOnly) }

// dollars writes cents as the JSON number that Zuora sends, which has no trailing zeros.
func dollars(cents int64) string {
	return strings.TrimSuffix(strings.TrimRight(decimal(cents), "0"), ".")
}

func spend(p zuorasim.Period) int64 { return p.BilledSpend + p.UnbilledSpend }

func ourCommitment(c zuorasim.Commitment) []byte {
	periods := jsonRows(c.Periods, func(p zuorasim.Period) string {
		return fmt.Sprintf(`{"vendorId":"%s","status":"ACTIVE","startDate":"%s","endDate":"%s","amount":%s}`,
			p.ID, day(p.StartDate), day(p.EndDate), money(p.Amount))
	})
	schedules := jsonRows(c.Schedules, func(s zuorasim.Schedule) string {
		return fmt.Sprintf(`{"vendorId":"%s","periodType":"MONTH","amount":%s,"totalAmount":%s}`,
			s.ID, money(s.Amount), money(s.TotalAmount))
	})
	balances := jsonRows(c.Periods, func(p zuorasim.Period) string {
		return fmt.Sprintf(`{"vendorId":"%s","startDate":"%s","committedAmount":%s,"totalSpend":%s,"balance":%s}`,
			p.ID, day(p.StartDate), money(p.Amount), money(spend(p)), money(p.Amount-spend(p)))
	})
	return fmt.Appendf(nil, `{"commitment":{"vendorId":"%s","number":"%s","name":"%s","status":"ACTIVE","currencyCode":"USD",`+
		`"totalAmount":%s,"startDate":"%s","endDate":"%s",`+
		`"periods":{"nodes":[%s]},"schedules":{"nodes":[%s]},"balance":{"nodes":[%s]}}}`,
		c.ID, c.Number, c.Name, money(c.TotalAmount), day(c.StartDate), day(c.EndDate), periods, schedules, balances)
}

func peerCommitment(c zuorasim.Commitment) []byte {
	periods := jsonRows(c.Periods, func(p zuorasim.Period) string {
		return fmt.Sprintf(`{"id":"%s","status":"Active","startDate":"%s","endDate":"%s","amount":%s}`,
			p.ID, day(p.StartDate), day(p.EndDate), dollars(p.Amount))
	})
	schedules := jsonRows(c.Schedules, func(s zuorasim.Schedule) string {
		return fmt.Sprintf(`{"id":"%s","periodType":"Month","amount":%s,"totalAmount":%s}`,
			s.ID, dollars(s.Amount), dollars(s.TotalAmount))
	})
	balances := jsonRows(c.Periods, func(p zuorasim.Period) string {
		return fmt.Sprintf(`{"id":"%s","startDate":"%s","committedAmount":%s,"totalSpend":%s,"balance":%s}`,
			p.ID, day(p.StartDate), dollars(p.Amount), dollars(spend(p)), dollars(p.Amount-spend(p)))
	})
	return fmt.Appendf(nil, `{"commitment":{"id":"%s","commitmentNumber":"%s","name":"%s","status":"Active","currency":"USD",`+
		`"amount":%s,"startDate":"%s","endDate":"%s",`+
		`"periods":{"periods":[%s]},"schedules":{"schedules":[%s]},"balance":{"periods":[%s]}}}`,
		c.ID, c.Number, c.Name, dollars(c.TotalAmount), day(c.StartDate), day(c.EndDate), periods, schedules, balances)
}
