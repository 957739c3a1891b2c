package loaders

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"sync"

	"github.com/graph-gophers/dataloader/v7"

	"billinggraph/graph/model"
	"billinggraph/internal/fetch"
	"billinggraph/internal/paging"
	"billinggraph/upstream/zuora"
)

type periodsPage = model.Page[*model.CommitmentPeriod]

// CommitmentPeriods returns the list of a commitment's periods that overlap days.
func (l *Loaders) CommitmentPeriods(
	ctx context.Context, c *model.Commitment, days model.DateRange,
) (paging.List[*model.CommitmentPeriod], error) {
	z := l.zuora
	list := z.unbatchedPeriods(c, days)
	if !z.canBatchPeriods(ctx, c) {
		return list, nil
	}
	group, err := z.periodBatches(ctx).Load(ctx, c)()
	if group != nil {
		list.Head, err = z.ownPeriods(ctx, c, *group)
	}
	return list, err
}

// unbatchedPeriods returns a list that reads the commitment's own pages.
func (z *zuoraLoaders) unbatchedPeriods(c *model.Commitment, days model.DateRange) paging.List[*model.CommitmentPeriod] {
	list := rowsOf(z, z.periods, periodsNoun(days), c)
	if days != (model.DateRange{}) {
		list.Filter = overlapping(days)
	}
	return list
}

func periodsNoun(days model.DateRange) string { return "periods " + daysName(days) }

func daysName(days model.DateRange) string { return string(days.Start) + ".." + string(days.End) }

func overlapping(days model.DateRange) func(*model.CommitmentPeriod) bool {
	return func(p *model.CommitmentPeriod) bool { return p.Days().Overlaps(days) }
}

// canBatchPeriods reports whether c's periods may come from a read by account. They may not if their first
// page is loaded or being read already. The read must also span c's whole term, because Zuora may leave out
// a period that lies only partly within the dates.
func (z *zuoraLoaders) canBatchPeriods(ctx context.Context, c *model.Commitment) bool {
	return z.prefetches(ctx).keyOf(c) == "" && !z.periods.has(ctx, rowsKey{c.VendorID, 1}) &&
		c.Owner().Account != "" && zuora.Fits(c.Term())
}

// periodBatches is a request's dataloader that gives each commitment its read by account, or nil.
type periodBatches struct {
	*dataloader.Loader[*model.Commitment, *bulkKey]
	memo dataloader.Cache[*model.Commitment, *bulkKey]
	mu   sync.Mutex // startPeriods holds it, so that two aliases of one list cannot divide its batch
}

func (z *zuoraLoaders) periodBatches(ctx context.Context) *periodBatches {
	return perRequest(ctx, &z.bulkPeriods, func(*Operation) *periodBatches {
		memo := dataloader.NewCache[*model.Commitment, *bulkKey]()
		return &periodBatches{Loader: newDataloader(z.batchPeriods, memo, fetch.MaxBatch, shortWait), memo: memo}
	})
}

// startPeriods starts to load the periods of these commitments as one batch. It calls the batch function
// itself, since it has all the keys and need not wait for more.
func (z *zuoraLoaders) startPeriods(ctx context.Context, commitments []*model.Commitment) {
	batches := z.periodBatches(ctx)
	batches.mu.Lock()
	defer batches.mu.Unlock()
	commitments = slices.DeleteFunc(slices.Clone(commitments), func(c *model.Commitment) bool {
		_, started := batches.memo.Get(ctx, c)
		return started || !z.canBatchPeriods(ctx, c)
	})
	for i, result := range z.batchPeriods(ctx, commitments) {
		batches.Prime(ctx, commitments[i], result.Data)
	}
}

// batchPeriods is the batch function for periods. It starts a read by account for each group of two or more
// commitments, and waits for none, so that a slow account holds up no other. A commitment that is in no such
// group gets nil, and paging then reads its own pages.
func (z *zuoraLoaders) batchPeriods(ctx context.Context, commitments []*model.Commitment) []*dataloader.Result[*bulkKey] {
	groups := groupByAccount(commitments)
	results := make([]*dataloader.Result[*bulkKey], len(commitments))
	for i, c := range commitments {
		results[i] = &dataloader.Result[*bulkKey]{}
		if group := groups[c.VendorID]; group.size > 1 {
			z.bulkPeriods.start(ctx, *group)
			results[i].Data = group
		}
	}
	return results
}

// ownPeriods returns c's periods from a read by account. If that read has none of them, it returns nil, and
// paging reads them by commitment: every commitment should have periods, so an empty result is not trusted.
func (z *zuoraLoaders) ownPeriods(ctx context.Context, c *model.Commitment, key bulkKey) (*periodsPage, error) {
	all, err := z.bulkPeriods.load(ctx, key)
	own := slices.DeleteFunc(slices.Clone(all), func(p *model.CommitmentPeriod) bool { return !p.Names(c) })
	if len(own) == 0 {
		return nil, err
	}
	return &periodsPage{Rows: own, Total: new(len(own))}, nil
}

// bulkKey is a read by account that covers the whole terms of size commitments.
type bulkKey struct {
	account string
	days    model.DateRange
	size    int
}

func (k bulkKey) Name() string {
	return daysName(k.days) + " " + strconv.Itoa(k.size) + " " + k.account
}

// groupByAccount returns the read for each commitment's id. Commitments share one if they have the same
// account, and their terms together fit in the five years that Zuora allows.
func groupByAccount(commitments []*model.Commitment) map[string]*bulkKey {
	groups, group := map[string]*bulkKey{}, &bulkKey{}
	for _, c := range slices.SortedFunc(slices.Values(commitments), func(a, b *model.Commitment) int {
		return cmp.Or(cmp.Compare(*a.AccountNumber, *b.AccountNumber), cmp.Compare(*a.StartDate, *b.StartDate))
	}) {
		if groups[c.VendorID] != nil {
			continue
		}
		if group.account != *c.AccountNumber || !zuora.Fits(group.days.Cover(c.Term())) {
			group = &bulkKey{account: *c.AccountNumber, days: c.Term()}
		}
		group.days, group.size = group.days.Cover(c.Term()), group.size+1
		groups[c.VendorID] = group
	}
	return groups
}

// readBulkPeriods reads all pages of an account's periods. It returns no rows if the tenant cannot list
// them by account, or if one read for each commitment would take fewer calls.
func readBulkPeriods(ctx context.Context, client *zuora.Client, k bulkKey) ([]*model.CommitmentPeriod, error) {
	read := func(ctx context.Context, number int) (*periodsPage, error) {
		return client.AccountPeriods(ctx, k.account, k.days, number)
	}
	first, err := read(ctx, 1)
	if readByCommitment(first, err) || err != nil && model.Coded(err).Code == model.UpstreamInvalid {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	rows, _, err := paging.Rest(ctx, zuoraOrder[*model.CommitmentPeriod](), k.size, first, read)
	if slices.ContainsFunc(rows, func(p *model.CommitmentPeriod) bool { return p.Key() == "" }) {
		return nil, nil // a row names no commitment, so the rows cannot be split up
	}
	return rows, err
}
