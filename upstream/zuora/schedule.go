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
	type answer struct {
		list
		Rows []schedule `json:"schedules"`
	}
	path := "/" + url.PathEscape(of.VendorID) + "/schedules" + paged(nil, number)
	return get(ctx, c, "schedules", path, func(a *answer) (*model.Page[*model.CommitmentSchedule], error) {
		return pageUnder(of, a.list, a.Rows, number)
	})
}

type schedule struct {
	row
	commitmentRef
	Version              *int    `json:"version"`
	Amount               amount  `json:"amount"`
	TotalAmount          amount  `json:"totalAmount"`
	AmountBase           *string `json:"amountBase"`
	PeriodType           *string `json:"periodType"`
	SpecificPeriodLength *int    `json:"specificPeriodLength"`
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
	}
}
