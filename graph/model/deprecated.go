package model

// InHand is the old name of Loaded.
//
// Deprecated: Use Loaded.
func (l Link[T]) InHand() bool { return l.Loaded() }

// InlinedPrice is the old name of ExpandedPrice.
//
// Deprecated: Use ExpandedPrice.
func (t *Terms) InlinedPrice() (*Price, error) { return t.ExpandedPrice() }

// InlinedVariant is the old name of ExpandedVariant.
//
// Deprecated: Use ExpandedVariant.
func (t *Terms) InlinedVariant() (*Variant, error) { return t.ExpandedVariant() }
