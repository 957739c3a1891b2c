package zuora

import (
	"context"
	"net/url"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// Schedules reads a page of a commitment's schedules, and returns nil if the commitment is gone.
//
// https://developer.zuora.com/v1-api-reference/api/operation/listCommitmentSchedules/
func (c *Client) Schedules(ctx context.Context, of *model.Commitment, number int) (*model.Page[*model.CommitmentSchedule], error) {
	return c.schedules(ctx, of.VendorID, number, belongsTo(of))
}

// SchedulesByKey is Schedules for a commitment that has not been read yet, by its id or its number.
// Once the caller has the commitment, it must check that the rows name no other.
//
// https://developer.zuora.com/v1-api-reference/api/operation/listCommitmentSchedules/
func (c *Client) SchedulesByKey(ctx context.Context, key string, number int) (*model.Page[*model.CommitmentSchedule], error) {
	return c.schedules(ctx, key, number, func(r commitmentRef) bool { return r.mayName(key) })
}

func (c *Client) schedules(
	ctx context.Context, key string, number int, check func(commitmentRef) bool,
) (*model.Page[*model.CommitmentSchedule], error) {
	type response struct {
		list
		Rows []schedule `json:"schedules"`
	}
	path := "/" + url.PathEscape(key) + "/schedules" + paged(nil, number)
	page, err := get(ctx, c, "schedules", key, path, func(r *response) (*model.Page[*model.CommitmentSchedule], error) {
		return checkedPage(r.list, r.Rows, number, check)
	})
	return orGone(page, number, err)
}

type schedule struct {
	row
	commitmentRef
	Version              *int                   `json:"version"`
	Amount               amount                 `json:"amount"`
	TotalAmount          amount                 `json:"totalAmount"`
	AmountBase           *string                `json:"amountBase"`
	PeriodType           *string                `json:"periodType"`
	SpecificPeriodLength *int                   `json:"specificPeriodLength"`
	Prepayment           wire.Minor[prepayment] `json:"prepaymentDefinition"`
}

type prepayment struct {
	Frequency         *string  `json:"prepaymentFrequency"`
	SpecificFrequency *int     `json:"specificFrequency"`
	CustomFields      wire.Raw `json:"customFields"`
}

// model returns nil for a definition that says nothing.
func (w prepayment) model() *model.Prepayment {
	if w == (prepayment{}) {
		return nil
	}
	return &model.Prepayment{
		Frequency:         wire.Enum(w.Frequency, model.AllPrepaymentFrequency),
		SpecificFrequency: w.SpecificFrequency,
		CustomFields:      w.CustomFields.JSON,
	}
}

func (w schedule) Model() *model.CommitmentSchedule {
	return &model.CommitmentSchedule{
		CommitmentRow:        w.model(),
		CommitmentRef:        model.CommitmentRef(w.commitmentRef),
		Version:              w.Version,
		Amount:               w.Amount.money(),
		TotalAmount:          w.TotalAmount.money(),
		AmountBase:           wire.Enum(w.AmountBase, model.AllAmountBase),
		PeriodType:           wire.Enum(w.PeriodType, model.AllPeriodType),
		SpecificPeriodLength: w.SpecificPeriodLength,
		Prepayment:           w.Prepayment.Value.model(),
	}
}
