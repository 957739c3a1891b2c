package surecart

import (
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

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

func (p *pendingUpdate) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	raw, err := dec.ReadValue()
	if err != nil || raw.Kind() != '{' || string(raw) == "{}" {
		return err
	}
	var members map[string]jsontext.Value
	if err := json.Unmarshal(raw, &members); err != nil {
		return err
	}
	for _, value := range members {
		p.exists = p.exists || value.Kind() != 'n'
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
