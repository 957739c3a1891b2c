package loaders

import (
	"context"

	"billinggraph/internal/links"
	"billinggraph/internal/lookahead"
	"billinggraph/upstream/surecart"
)

// sureCartNeeds is what an operation selects anywhere. Its reads of subscriptions and periods expand the same
// links, except for a period's subscription, so a record that is read once serves wherever it appears.
type sureCartNeeds struct {
	expand surecart.Expansions
	rules  bool
}

func (s *sureCartLoaders) needs(ctx context.Context) *sureCartNeeds {
	return perRequest(ctx, s, func(op *Operation) *sureCartNeeds {
		needs := &sureCartNeeds{}
		needs.add(lookahead.Root(op.query, op.query.Operation.SelectionSet))
		return needs
	})
}

func (n *sureCartNeeds) add(parent lookahead.Field) {
	for field := range parent.Children() {
		if len(field.Selections) > 0 {
			n.expand |= surecart.Expansions(links.NeededBy(field.ObjectDefinition.Name, field.Name))
			n.rules = n.rules || field.Name == "canCancel"
			n.add(field)
		}
	}
}
