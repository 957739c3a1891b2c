package paging

import (
	"cmp"

	"billinggraph/graph/model"
)

// Estimate is what the arguments alone tell of a window, before any page is read. Prefetching uses it.
type Estimate struct {
	// Page is the page where a cursor's row was, or 1 with no cursor. Window usually reads it first.
	Page int
	// Size is the most rows that the window can have.
	Size int
	// End counts the rows from the list's start through the window's end, or through the before cursor's row
	// if the window reaches it. Total is the list's length when the cursor was made. Both are 0 unless the
	// window is counted from a cursor.
	End, Total int
}

// Estimate is for a list of numbered pages of model.PageSize rows. It returns false for arguments that
// the list of this name will refuse.
func (a Args) Estimate(list string) (Estimate, bool) {
	want, err := parse(list, a)
	if err != nil {
		return Estimate{}, false
	}
	estimate := Estimate{Page: 1, Size: want.size}
	anchor, limit := want.ends()
	if c := cmp.Or(anchor, limit); c != nil {
		estimate.Page = c.page(model.PageSize)
	}
	if anchor != nil {
		estimate.End, estimate.Total = anchor.position+1+want.size, anchor.total
		if want.before != nil {
			estimate.End = min(estimate.End, want.before.position+1)
		}
	}
	return estimate, true
}
