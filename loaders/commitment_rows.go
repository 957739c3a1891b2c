package loaders

import (
	"context"
	"strconv"

	"billinggraph/graph/model"
	"billinggraph/internal/paging"
)

// rowsKey is a page of one commitment's periods, schedules or balances.
type rowsKey struct {
	of   *model.Commitment
	page int
}

func (k rowsKey) name() string { return strconv.Itoa(k.page) + " " + k.of.VendorID }

func readRows[V any](read func(context.Context, *model.Commitment, int) (V, error)) func(context.Context, rowsKey) (V, error) {
	return func(ctx context.Context, k rowsKey) (V, error) { return read(ctx, k.of, k.page) }
}

type commitmentRow[T any] interface {
	Row() *model.CommitmentRow
	Under(*model.Commitment) T
}

func inZuorasOrder[T commitmentRow[T]]() paging.Order[T] {
	return paging.Order[T]{ID: func(row T) string { return row.Row().VendorID }}
}

func rowsOf[T commitmentRow[T]](c *model.Commitment, noun string, l *loader[rowsKey, *model.Page[T]]) paging.List[T] {
	return paging.List[T]{
		Name:  noun + " of " + c.VendorID,
		Order: inZuorasOrder[T](),
		Read:  pages(l, func(page int) rowsKey { return rowsKey{c, page} }),
		Bind:  func(row T) T { return row.Under(c) },
	}
}

// Schedules returns the list of a commitment's schedules.
func (l *Loaders) Schedules(c *model.Commitment) paging.List[*model.CommitmentSchedule] {
	return rowsOf(c, "schedules", l.zuora.schedules)
}

// Balances returns the list of a commitment's balances.
func (l *Loaders) Balances(c *model.Commitment) paging.List[*model.CommitmentBalance] {
	return rowsOf(c, "balances", l.zuora.balances)
}

// CommitmentPeriods returns the list of a commitment's periods that overlap days.
func (l *Loaders) CommitmentPeriods(ctx context.Context, c *model.Commitment, days model.DateRange) (paging.List[*model.CommitmentPeriod], error) {
	list := rowsOf(c, "periods "+daysName(days), l.zuora.periods)
	if days != (model.DateRange{}) {
		list.Keep = overlapping(days)
	}
	var err error
	list.Head, err = l.zuora.periodsWithFamily(ctx, c)
	return list, err
}

func daysName(days model.DateRange) string { return string(days.Start) + ".." + string(days.End) }

func overlapping(days model.DateRange) func(*model.CommitmentPeriod) bool {
	return func(p *model.CommitmentPeriod) bool { return p.Days().Overlaps(days) }
}
