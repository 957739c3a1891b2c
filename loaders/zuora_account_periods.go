package loaders

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/paging"
	"billinggraph/upstream/zuora"
)

// accountPeriodsKey is a page of the periods of all an account's commitments.
type accountPeriodsKey struct {
	account string
	days    model.DateRange
	page    int
}

func (k accountPeriodsKey) Name() string {
	return daysName(k.days) + " " + strconv.Itoa(k.page) + " " + k.account
}

func readAccountPeriods(ctx context.Context, client *zuora.Client, k accountPeriodsKey) (*periodsPage, error) {
	return client.AccountPeriods(ctx, k.account, k.days, k.page)
}

// readByCommitment reports whether a read by account has failed in a way that calls for reading by
// commitment. An empty first page counts as such a failure, because the dates always cover a commitment's
// term, and every term has periods.
func readByCommitment(first *periodsPage, err error) bool {
	return errors.Is(err, zuora.ErrNoPeriodsByAccount) || err == nil && len(first.Rows) == 0
}

// AccountPeriods returns the list of an account's periods that overlap days. args are those of the
// window that will be taken from it.
//
// Zuora may return only periods that lie wholly within the dates, and lose those that straddle an end. So we
// ask for the whole term of each commitment that overlaps days, and then filter the periods to days.
func (l *Loaders) AccountPeriods(
	ctx context.Context, account string, days model.DateRange, args paging.Args,
) (list paging.List[*model.CommitmentPeriod], err error) {
	if !zuora.Fits(days) {
		return list, model.Errorf(model.BadUserInput, "startDate and endDate must be at most five years apart")
	}
	commitments, err := l.Commitments(ctx, account, "")
	if err != nil {
		return list, err
	}
	commitments.Filter = func(c *model.Commitment) bool { return c.Term().Overlaps(days) }
	touched, err := paging.All(ctx, commitments)
	if err != nil {
		return list, err
	}
	cover := days
	for _, c := range touched {
		cover = cover.Cover(c.Term())
	}

	// The two lists may differ in order, so a cursor is used only with the list that it came from.
	byCommitment := "periods by commitment " + daysName(days) + " " + account
	// If Zuora refused a far-off date, the client would remember a refusal of all reads by account.
	ordinaryDates := cover.Start >= "1990" && cover.End < "2100"
	refused := false
	if len(touched) > 0 && ordinaryDates && zuora.Fits(cover) && !args.Resumes(byCommitment) {
		list = l.periodsByAccount(account, days, cover)
		if args.Resumes(list.Name) {
			return list, nil
		}
		first, err := list.Read(ctx, 1, time.Time{})
		if refused = readByCommitment(&first.Page, err); !refused {
			return list, err
		}
	}
	if !refused {
		l.zuora.startPeriods(ctx, touched)
	}
	rows, err := paging.Concat(ctx, touched, func(c *model.Commitment) (paging.List[*model.CommitmentPeriod], error) {
		if refused { // a batch would only try the read by account again
			return l.zuora.unbatchedPeriods(c, days), nil
		}
		return l.CommitmentPeriods(ctx, c, days)
	})
	return paging.Of(byCommitment, zuoraOrder[*model.CommitmentPeriod](), rows), err
}

// periodsByAccount returns Zuora's own list for cover, filtered to days. Its rows name no account, so
// each must name a commitment that is the account's. That commitment is in the memo, unless it is newer
// than the cached list of commitments.
func (l *Loaders) periodsByAccount(account string, days, cover model.DateRange) paging.List[*model.CommitmentPeriod] {
	list := paging.List[*model.CommitmentPeriod]{
		Name:  "periods by account " + daysName(days) + " " + account,
		Order: zuoraOrder[*model.CommitmentPeriod](),
	}
	if cover != days {
		list.Filter = overlapping(days)
	}
	list.Read = func(ctx context.Context, number int, after time.Time) (paging.Snapshot[*model.CommitmentPeriod], error) {
		page, err := readPage(ctx, l.zuora.accountPeriods, accountPeriodsKey{account, cover, number}, number, after)
		page.Rows = slices.Clone(page.Rows)
		for i, p := range page.Rows {
			c, err := l.Commitment(ctx, p.Key())
			if err != nil {
				return page, err
			}
			if c == nil || c.Owner().Account != "" && !strings.EqualFold(c.Owner().Account, account) || !p.Days().Overlaps(cover) {
				return page, l.zuora.client.Invalid(ctx, "a period is not the account's, or lies outside the dates")
			}
			page.Rows[i] = p.Under(c)
		}
		return page, err
	}
	return list
}
