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

type accountPeriodsKey struct {
	account string
	days    model.DateRange
	page    int
}

func (k accountPeriodsKey) name() string {
	return daysName(k.days) + " " + strconv.Itoa(k.page) + " " + k.account
}

// AccountPeriods returns the list of an account's periods that overlap days, for a window of it.
//
// Zuora may select by containment, which would lose the periods that straddle an end of the range.
// So the range that is asked for covers the whole term of each commitment that days touches, and
// what then lies outside days is left out here.
func (l *Loaders) AccountPeriods(ctx context.Context, account string, days model.DateRange, args paging.Args) (list paging.List[*model.CommitmentPeriod], err error) {
	if !zuora.Fits(days) {
		return list, model.Errorf(model.BadUserInput, "startDate and endDate must be at most five years apart")
	}
	commitments, err := l.Commitments(ctx, account, "")
	if err != nil {
		return list, err
	}
	commitments.Bind = nil // only those that the range touches make a family
	all, err := paging.All(ctx, commitments)
	if err != nil {
		return list, err
	}
	cover, siblings := days, &family{account: account}
	var touched []*model.Commitment
	for _, c := range all {
		l.zuora.prime(ctx, c)
		if c.Term().Overlaps(days) {
			operationOf(ctx).adopt(siblings, c)
			touched, cover = append(touched, c), cover.Cover(c.Term())
		}
	}

	// The two ways may give different orders, so a cursor goes on in the way that made it.
	name := daysName(days) + " " + account
	byCommitment := "periods by commitment " + name
	// Zuora might refuse a far-off date, and that would be remembered as a refusal of the whole read.
	ordinary := cover.Start >= "1990" && cover.End < "2100"
	if len(touched) > 0 && ordinary && zuora.Fits(cover) && !args.Resumes(byCommitment) {
		list = l.byAccount(account, cover)
		list.Name = "periods by account " + name
		if cover != days {
			list.Keep = overlapping(days)
		}
		if args.Resumes(list.Name) {
			return list, nil
		}
		// These terms have periods, so a tenant that sends none has not understood the read.
		if first, err := list.Read(ctx, 1, time.Time{}); !errors.Is(err, zuora.ErrNoPeriodsByAccount) && (err != nil || len(first.Rows) > 0) {
			return list, err
		}
	}
	rows, err := concatenate(ctx, touched, func(c *model.Commitment) (paging.List[*model.CommitmentPeriod], error) {
		return l.CommitmentPeriods(ctx, c, days)
	})
	return paging.Of(byCommitment, inZuorasOrder[*model.CommitmentPeriod](), rows), err
}

// byAccount returns Zuora's own list. Its rows name no account, so each must name a commitment that
// is the account's. That is in the memo, unless it is newer than the cached list of commitments.
func (l *Loaders) byAccount(account string, days model.DateRange) paging.List[*model.CommitmentPeriod] {
	read := pages(l.zuora.accountPeriods, func(page int) accountPeriodsKey { return accountPeriodsKey{account, days, page} })
	return paging.List[*model.CommitmentPeriod]{
		Order: inZuorasOrder[*model.CommitmentPeriod](),
		Read: func(ctx context.Context, number int, after time.Time) (paging.Snapshot[*model.CommitmentPeriod], error) {
			page, err := read(ctx, number, after)
			page.Rows = slices.Clone(page.Rows)
			for i, p := range page.Rows {
				c, err := l.Commitment(ctx, p.Key())
				if err != nil {
					return page, err
				}
				if c == nil || c.Owner().Account != "" && !strings.EqualFold(c.Owner().Account, account) || !p.Days().Overlaps(days) {
					return page, l.zuora.client.Invalid(ctx, "a period is not the account's, or lies outside the dates")
				}
				page.Rows[i] = p.Under(c)
			}
			return page, err
		},
	}
}
