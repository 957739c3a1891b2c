package loaders

import (
	"context"
	"slices"
	"strconv"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/paging"
	"billinggraph/upstream/zuora"
)

// rowsKey is a page of one commitment's periods, schedules or balances.
type rowsKey struct {
	commitment string // its id, or in a prefetch its number
	page       int
}

func (k rowsKey) Name() string { return strconv.Itoa(k.page) + " " + k.commitment }

func readCommitmentPeriods(ctx context.Context, client *zuora.Client, k rowsKey) (*model.Page[*model.CommitmentPeriod], error) {
	return client.PeriodsByKey(ctx, k.commitment, k.page)
}

func readSchedules(ctx context.Context, client *zuora.Client, k rowsKey) (*model.Page[*model.CommitmentSchedule], error) {
	return client.SchedulesByKey(ctx, k.commitment, k.page)
}

func readBalances(ctx context.Context, client *zuora.Client, k rowsKey) (*model.Page[*model.CommitmentBalance], error) {
	return client.Balances(ctx, &model.Commitment{VendorID: k.commitment}, k.page)
}

// commitmentRow is a period, a schedule or a balance.
type commitmentRow[T any] interface {
	Row() *model.CommitmentRow
	Ref() model.CommitmentRef
	Under(*model.Commitment) T
}

// keyByID returns k with the commitment's id in place of its number, so the page is cached under both keys.
func keyByID[T commitmentRow[T]](k rowsKey, page *model.Page[T]) rowsKey {
	if page != nil && len(page.Rows) > 0 {
		if id := page.Rows[0].Ref().CommitmentVendorID; id != nil && *id != "" {
			k.commitment = *id
		}
	}
	return k
}

func zuoraOrder[T commitmentRow[T]]() paging.Order[T] {
	return paging.Order[T]{ID: func(row T) string { return row.Row().VendorID }}
}

func rowsName(noun, commitmentID string) string { return noun + " of " + commitmentID }

// rowsOf returns one of a commitment's lists.
func rowsOf[T commitmentRow[T]](z *zuoraLoaders, l *loader[rowsKey, *model.Page[T]], noun string, c *model.Commitment) paging.List[T] {
	readBy := func(ctx context.Context, key string, number int, after time.Time) (paging.Snapshot[T], error) {
		page, err := readPage(ctx, l, rowsKey{key, number}, number, after)
		if slices.ContainsFunc(page.Rows, func(row T) bool { return row.Ref().NamesAnother(c) }) {
			return page, z.client.Invalid(ctx, "a row belongs to another commitment")
		}
		return page, err
	}
	read := func(ctx context.Context, number int, after time.Time) (paging.Snapshot[T], error) {
		// A page that was prefetched by number serves as well. If that read failed, the one by id is tried.
		if key := z.prefetches(ctx).keyOf(c); key != c.VendorID && key != "" && l.has(ctx, rowsKey{key, number}) {
			if page, err := readBy(ctx, key, number, after); err == nil {
				return page, nil
			}
		}
		return readBy(ctx, c.VendorID, number, after)
	}
	under := func(row T) T { return row.Under(c) }
	return paging.List[T]{Name: rowsName(noun, c.VendorID), Order: zuoraOrder[T](), Read: read, Decorate: under}
}

// Schedules returns the list of a commitment's schedules.
func (l *Loaders) Schedules(c *model.Commitment) paging.List[*model.CommitmentSchedule] {
	return rowsOf(l.zuora, l.zuora.schedules, "schedules", c)
}

// Balances returns the list of a commitment's balances.
func (l *Loaders) Balances(c *model.Commitment) paging.List[*model.CommitmentBalance] {
	return rowsOf(l.zuora, l.zuora.balances, "balances", c)
}
