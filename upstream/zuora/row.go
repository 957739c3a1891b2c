package zuora

import (
	"errors"
	"slices"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// row is what periods, schedules and balances have in common.
type row struct {
	ID        string  `json:"id"`
	Status    *string `json:"status"`
	StartDate day     `json:"startDate"`
	EndDate   day     `json:"endDate"`
}

func (w row) VendorID() string { return w.ID }

func (w row) model() model.CommitmentRow {
	return model.CommitmentRow{
		VendorID:     w.ID,
		Status:       wire.Enum(w.Status, model.AllCommitmentStatus),
		VendorStatus: w.Status,
		StartDate:    w.StartDate.date,
		EndDate:      w.EndDate.date,
	}
}

type commitmentRef struct {
	CommitmentVendorID *string `json:"commitmentId"`
	CommitmentNumber   *string `json:"commitmentNumber"`
}

type referrer interface {
	Key() string
	Names(*model.Commitment) bool
}

// pageUnder is pageOf for the rows of one commitment, none of which may name another.
func pageUnder[T referrer, R wire.Row[T]](c *model.Commitment, l list, rows []R, number int) (*model.Page[T], error) {
	page, err := pageOf(l, rows, number)
	if err == nil && slices.ContainsFunc(page.Rows, func(r T) bool { return r.Key() != "" && !r.Names(c) }) {
		return nil, errors.New("a row belongs to another commitment")
	}
	return page, err
}
