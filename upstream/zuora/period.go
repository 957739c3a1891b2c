package zuora

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"time"

	"billinggraph/graph/model"
	"billinggraph/upstream"
	"billinggraph/upstream/internal/wire"
)

// ErrNoPeriodsByAccount means that these periods have to be read by commitment.
var ErrNoPeriodsByAccount error = model.Errorf(model.UpstreamRejected, "Zuora does not list periods by account")

type periodList struct {
	list
	Rows []period `json:"periods"`
}

// Periods reads a page of a commitment's periods, and returns nil if the commitment is gone. It
// sends no dates, since Zuora does not say whether they select by overlap or by containment.
//
// https://developer.zuora.com/v1-api-reference/api/operation/getCommitmentPeriods/
func (c *Client) Periods(ctx context.Context, of *model.Commitment, number int) (*model.Page[*model.CommitmentPeriod], error) {
	return c.periods(ctx, of.VendorID, number, belongsTo(of))
}

// PeriodsByKey is Periods for a commitment that has not been read yet, by its id or its number.
// Once the caller has the commitment, it must check that the rows name no other.
//
// https://developer.zuora.com/v1-api-reference/api/operation/getCommitmentPeriods/
func (c *Client) PeriodsByKey(ctx context.Context, key string, number int) (*model.Page[*model.CommitmentPeriod], error) {
	return c.periods(ctx, key, number, func(r commitmentRef) bool { return r.mayName(key) })
}

func (c *Client) periods(
	ctx context.Context, key string, number int, check func(commitmentRef) bool,
) (*model.Page[*model.CommitmentPeriod], error) {
	path := "/periods" + paged(url.Values{"commitmentKey": {key}}, number)
	page, err := get(ctx, c, "periods", key, path, func(r *periodList) (*model.Page[*model.CommitmentPeriod], error) {
		return checkedPage(r.list, r.Rows, number, check)
	})
	return orGone(page, number, err)
}

// Fits reports whether AccountPeriods takes this range: both ends known, five years apart at most.
func Fits(days model.DateRange) bool {
	start, err := time.Parse(time.DateOnly, string(days.Start))
	if err != nil || !days.Closed() {
		return false
	}
	if start.Month() == time.February && start.Day() == 29 { // five years on, there is no such day
		start = start.AddDate(0, 0, -1)
	}
	limit := start.AddDate(5, 0, 0)
	return limit.Year() > 9999 || days.End <= model.DateOf(limit)
}

// AccountPeriods reads a page of the periods of all an account's commitments, for a range that Fits.
// The rows do not name their account, so the caller must check whose they are.
//
// https://developer.zuora.com/v1-api-reference/api/operation/getCommitmentPeriods/
func (c *Client) AccountPeriods(
	ctx context.Context, account string, days model.DateRange, number int,
) (*model.Page[*model.CommitmentPeriod], error) {
	if wire.Recent(&c.byAccountRefused) {
		return nil, ErrNoPeriodsByAccount
	}
	query := url.Values{"accountNumber": {account}, "startDate": {string(days.Start)}, "endDate": {string(days.End)}}
	path := "/periods" + paged(query, number)
	page, err := orNil(get(ctx, c, "account_periods", account, path, func(r *periodList) (*model.Page[*model.CommitmentPeriod], error) {
		return pageOf(r.list, r.Rows, number)
	}))
	if number > 1 {
		return page, err
	}
	// The dates always cover a term that has periods, so "not found" is a refusal too.
	refused := page == nil && err == nil ||
		errors.Is(err, upstream.ErrBadRequest) || errors.Is(err, upstream.ErrForbidden) || errors.Is(err, upstream.ErrNoEndpoint)
	switch works := wire.Recent(&c.byAccountWorked); {
	case refused && works: // the read works for other accounts, so do not remember this refusal
	case refused:
		c.byAccountRefused.Store(time.Now().Unix())
	case err == nil:
		c.byAccountWorked.Store(time.Now().Unix())
		return page, nil
	case !works && model.Coded(err).Code == model.UpstreamUnavailable: // a tenant may also refuse with a 500
		return nil, fmt.Errorf("%w; %w", err, ErrNoPeriodsByAccount)
	default:
		return nil, err
	}
	return nil, ErrNoPeriodsByAccount
}

type period struct {
	row
	commitmentRef
	Type                *string       `json:"type"`
	Version             *int          `json:"version"`
	Priority            *int          `json:"priority"`
	Currency            wire.Currency `json:"currency"`
	IsProrated          *bool         `json:"isProrated"`
	Amount              amount        `json:"amount"`
	Balance             amount        `json:"balance"`
	BilledTotalSpending amount        `json:"billedTotalSpending"`
	TrueUpAmount        amount        `json:"trueUpAmount"`
	ExpiredAmount       amount        `json:"expiredAmount"`
}

func (w period) Model() *model.CommitmentPeriod {
	currency := w.Currency.Code
	return &model.CommitmentPeriod{
		CommitmentRow:       w.model(),
		CommitmentRef:       model.CommitmentRef(w.commitmentRef),
		Type:                wire.Enum(w.Type, model.AllCommitmentType),
		Version:             w.Version,
		Priority:            w.Priority,
		IsProrated:          w.IsProrated,
		Amount:              w.Amount.money().In(currency),
		BilledBalance:       w.Balance.money().In(currency),
		BilledTotalSpending: w.BilledTotalSpending.money().In(currency),
		TrueUpAmount:        w.TrueUpAmount.money().In(currency),
		ExpiredAmount:       w.ExpiredAmount.money().In(currency),
	}
}
