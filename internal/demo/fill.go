package demo

import (
	"time"

	"billinggraph/internal/demo/surecartsim"
	"billinggraph/internal/demo/zuorasim"
)

// Fill puts the made-up business into two simulators, with data that reaches up to now.
func Fill(zuora *zuorasim.Server, sureCart *surecartsim.Server, now time.Time) {
	today := now.UTC().Truncate(24 * time.Hour)
	committed := commitments(today)
	zuora.Put(committed...)
	zuora.PutInvoices(invoices(committed, today)...)
	fillStore(sureCart, today)
}
