package surecart

import (
	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// pendingUpdate is what changes at the next renewal. SureCart sends {} if nothing does.
type pendingUpdate struct {
	exists bool
	fields struct {
		Price    link[model.Price, price] `json:"price"`
		Quantity *int                     `json:"quantity"`
	}
}

func (p *pendingUpdate) Unmarshal(r *wire.Reader) error {
	raw := r.Raw()
	if p.exists = wire.HasMembers(raw); !p.exists { // any member counts, known to us or not
		return nil
	}
	return wire.Decode(raw, &p.fields)
}

// model leaves out the parts that s has already. Its own price counts as a change if s has an older version.
func (p pendingUpdate) model(s *model.Subscription) *model.PendingChange {
	if !p.exists {
		return nil
	}
	change := &model.PendingChange{Price: p.fields.Price.Link, Quantity: p.fields.Quantity}
	if own := s.Price.Record; own != nil && own.Current && own.VendorID == change.Price.ID {
		change.Price = model.Link[model.Price]{}
	}
	if change.Quantity != nil && s.Quantity != nil && *change.Quantity == *s.Quantity {
		change.Quantity = nil
	}
	return change
}
