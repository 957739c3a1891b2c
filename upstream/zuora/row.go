package zuora

import (
	"errors"
	"slices"
	"strings"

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

// mayName reports whether the row could belong to the commitment with this id or number. A row with no commitment
// id passes: if key is an id, the row's commitment number cannot be checked until the commitment has been read.
func (r commitmentRef) mayName(key string) bool {
	return !contradicts(r.CommitmentVendorID, key) || r.CommitmentNumber != nil && strings.EqualFold(*r.CommitmentNumber, key)
}

// belongsTo returns the check that a row names c, or no commitment at all.
func belongsTo(c *model.Commitment) func(commitmentRef) bool {
	return func(r commitmentRef) bool { return !model.CommitmentRef(r).NamesAnother(c) }
}

func (r commitmentRef) ref() commitmentRef { return r }

// checkedPage is pageOf for the rows of one commitment, each of which must pass the check.
func checkedPage[T any, R interface {
	wire.Row[T]
	ref() commitmentRef
}](l list, rows []R, number int, check func(commitmentRef) bool) (*model.Page[T], error) {
	if slices.ContainsFunc(rows, func(r R) bool { return !check(r.ref()) }) {
		return nil, errors.New("a row belongs to another commitment")
	}
	return pageOf(l, rows, number)
}
