package loaders

import (
	"context"

	"billinggraph/graph/model"
	"billinggraph/internal/fetch"
	"billinggraph/upstream"
	"billinggraph/upstream/zuora"
)

// zuoraLoaders has a loader for each of Zuora's reads. None takes a list of keys, so each has a
// capacity of one. Periods are batched a level above these; see zuora_periods.go.
type zuoraLoaders struct {
	client      *zuora.Client
	commitment  *loader[commitmentKey, *model.Commitment]
	commitments *loader[commitmentsKey, *model.Page[*model.Commitment]]
	periods     *loader[rowsKey, *model.Page[*model.CommitmentPeriod]]
	schedules   *loader[rowsKey, *model.Page[*model.CommitmentSchedule]]
	balances    *loader[rowsKey, *model.Page[*model.CommitmentBalance]]
	// These two call the same endpoint. The first reads one page, for Query.commitmentPeriods. The second
	// reads all pages, for a batch of commitments.
	accountPeriods *loader[accountPeriodsKey, *model.Page[*model.CommitmentPeriod]]
	bulkPeriods    *loader[bulkKey, []*model.CommitmentPeriod]

	account       *loader[accountKey, *model.Account]
	knownAccounts knownAccounts
	invoice       *loader[invoiceKey, *model.Invoice]
	invoices      *loader[invoicesKey, *model.Page[*model.Invoice]]
	invoiceItems  *loader[itemsKey, *model.Page[*model.InvoiceItem]]
}

func newZuoraLoaders(f *fetch.Fetcher, client *zuora.Client) *zuoraLoaders {
	// A caller has a quota in each of Zuora's pools, so their invoices never wait for their commitments.
	objectQuery := *client
	objectQuery.Client = client.SeparatePool()
	z := &zuoraLoaders{
		client:         client,
		commitment:     zuoraLoader(f, client, "commitment", readCommitment),
		commitments:    zuoraLoader(f, client, "commitments", readCommitments),
		periods:        zuoraLoader(f, client, "commitment_periods", readCommitmentPeriods),
		schedules:      zuoraLoader(f, client, "schedules", readSchedules),
		balances:       zuoraLoader(f, client, "balances", readBalances),
		accountPeriods: zuoraLoader(f, client, "account_periods", readAccountPeriods),
		bulkPeriods:    zuoraLoader(f, client, "family_periods", readBulkPeriods), // a released metric label
		account:        zuoraLoader(f, &objectQuery, "account", readAccount),
		knownAccounts:  newKnownAccounts(),
		invoice:        zuoraLoader(f, &objectQuery, "invoice", readInvoice),
		invoices:       zuoraLoader(f, &objectQuery, "invoices", readInvoices),
		invoiceItems:   zuoraLoader(f, client, "invoice_items", readInvoiceItems),
	}
	z.periods.source.Alias, z.schedules.source.Alias = keyByID, keyByID
	return z
}

func zuoraLoader[K fetch.Key, V any](
	f *fetch.Fetcher, client *zuora.Client, name string, read func(context.Context, *zuora.Client, K) (V, error),
) *loader[K, V] {
	return &loader[K, V]{source: fetch.NewSource(f, fetch.Config[K, V]{
		Name:   name,
		Vendor: client.Client,
		ReadOne: func(ctx context.Context, options upstream.Options, key K) (V, error) {
			return read(ctx, client.With(options), key)
		},
	})}
}
