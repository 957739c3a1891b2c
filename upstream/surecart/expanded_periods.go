package surecart

import (
	"errors"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// expandedPeriods is what expand[]=periods gives: the full count and some rows, in no documented order.
type expandedPeriods struct {
	count *int
	rows  []*model.SubscriptionPeriod
}

func (p *expandedPeriods) Unmarshal(r *wire.Reader) error {
	if r.Kind() != '{' {
		r.Raw()
		return nil
	}
	var l list[period]
	err := wire.Next(r, &l)
	if err != nil {
		return err
	}
	if l.Rows == nil {
		return errors.New("expected a list of periods")
	}
	p.count = l.Pagination.Count
	p.rows, err = wire.Models(l.Rows)
	return err
}

// newest keeps the rows if they are all of them, or provably the newest: in descending order and
// holding the current period. Otherwise it keeps only the count.
func (p expandedPeriods) newest(s *model.Subscription) *model.Page[*model.SubscriptionPeriod] {
	if p.count == nil || *p.count < len(p.rows) {
		return nil
	}
	descending, holdsCurrent := true, false
	for i, row := range p.rows {
		if row.Subscription.ID != s.VendorID {
			return nil
		}
		descending = descending && row.CreatedAt != nil && (i == 0 || *p.rows[i-1].CreatedAt >= *row.CreatedAt)
		holdsCurrent = holdsCurrent || row.VendorID == s.CurrentPeriod.ID
	}
	page := &model.Page[*model.SubscriptionPeriod]{Total: p.count}
	switch whole := *p.count == len(p.rows); {
	case whole && !holdsCurrent && s.CurrentPeriod.ID != "": // the count must be of the rows sent, not of the list
		return nil
	case whole || descending && holdsCurrent:
		page.Rows = p.rows
	}
	return page
}
