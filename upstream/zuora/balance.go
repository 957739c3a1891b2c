package zuora

import (
	"context"
	"net/url"

	"billinggraph/graph/model"
)

// Balances reads a page of a commitment's balances, and returns nil if the commitment is gone. This
// endpoint takes the commitment's id only, not its number.
//
// https://developer.zuora.com/v1-api-reference/api/operation/getCommitmentBalance/
func (c *Client) Balances(ctx context.Context, of *model.Commitment, number int) (page *model.Page[*model.CommitmentBalance], err error) {
	type response struct {
		list
		Rows []balance `json:"periods"`
	}
	pastFirstPage := number > 1 // then "not found" only means that the list has ended
	err = c.balance.try(ctx, of.VendorID, pastFirstPage, func(variant string) error {
		path := "/" + url.PathEscape(of.VendorID) + "/" + variant + paged(nil, number)
		page, err = get(ctx, c, "balance", of.VendorID, path, func(r *response) (*model.Page[*model.CommitmentBalance], error) {
			return pageOf(r.list, r.Rows, number)
		})
		return err
	})
	return orGone(page, number, err)
}

type balance struct {
	row
	CommittedAmount     amount `json:"committedAmount"`
	TotalSpend          amount `json:"totalSpend"`
	Balance             amount `json:"balance"`
	BilledTotalSpending amount `json:"billedTotalSpending"`
	TrueUpAmount        amount `json:"trueUpAmount"`
	ExpiredAmount       amount `json:"expiredAmount"`
}

func (w balance) Model() *model.CommitmentBalance {
	return &model.CommitmentBalance{
		CommitmentRow:       w.model(),
		CommittedAmount:     w.CommittedAmount.money(),
		TotalSpend:          w.TotalSpend.money(),
		Balance:             w.Balance.money(),
		BilledTotalSpending: w.BilledTotalSpending.money(),
		TrueUpAmount:        w.TrueUpAmount.money(),
		ExpiredAmount:       w.ExpiredAmount.money(),
	}
}
