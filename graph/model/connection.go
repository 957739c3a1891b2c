package model

import (
	"context"
	"iter"
)

// Connection is a window on a list. Cursors and the count are worked out only when selected.
type Connection[T Owned] struct {
	Nodes                []T
	HasPrevious, HasNext bool
	CursorAt             func(index int) string
	Count                func(ctx context.Context) (*int, error)
}

// Edge is a row with its cursor.
type Edge[T Owned] struct {
	Cursor string
	Node   T
}

// PageInfo tells where a window stands in its list.
type PageInfo struct {
	HasNextPage, HasPreviousPage bool
	StartCursor, EndCursor       *string
}

// Edges returns the rows with their cursors.
func (c *Connection[T]) Edges() []*Edge[T] {
	edges := make([]*Edge[T], len(c.Nodes))
	for i, node := range c.Nodes {
		edges[i] = &Edge[T]{Cursor: c.CursorAt(i), Node: node}
	}
	return edges
}

// PageInfo returns the window's flags and end cursors.
func (c *Connection[T]) PageInfo() *PageInfo {
	info := &PageInfo{HasNextPage: c.HasNext, HasPreviousPage: c.HasPrevious}
	if n := len(c.Nodes); n > 0 {
		info.StartCursor, info.EndCursor = new(c.CursorAt(0)), new(c.CursorAt(n-1))
	}
	return info
}

// TotalCount returns the length of the whole list, or nil if that cannot be trusted.
func (c *Connection[T]) TotalCount(ctx context.Context) (*int, error) { return c.Count(ctx) }

// Owners yields the owner of each row.
func (c *Connection[T]) Owners() iter.Seq[Owner] {
	return func(yield func(Owner) bool) {
		for _, node := range c.Nodes {
			if !yield(node.Owner()) {
				return
			}
		}
	}
}

// CommitmentConnection and the rest are the schema's names for each connection and edge.
//
//nolint:revive // one comment serves them all
type (
	CommitmentConnection         = Connection[*Commitment]
	CommitmentEdge               = Edge[*Commitment]
	CommitmentPeriodConnection   = Connection[*CommitmentPeriod]
	CommitmentPeriodEdge         = Edge[*CommitmentPeriod]
	CommitmentScheduleConnection = Connection[*CommitmentSchedule]
	CommitmentScheduleEdge       = Edge[*CommitmentSchedule]
	CommitmentBalanceConnection  = Connection[*CommitmentBalance]
	CommitmentBalanceEdge        = Edge[*CommitmentBalance]
	InvoiceConnection            = Connection[*Invoice]
	InvoiceEdge                  = Edge[*Invoice]
	InvoiceItemConnection        = Connection[*InvoiceItem]
	InvoiceItemEdge              = Edge[*InvoiceItem]
	SubscriptionConnection       = Connection[*Subscription]
	SubscriptionEdge             = Edge[*Subscription]
	SubscriptionPeriodConnection = Connection[*SubscriptionPeriod]
	SubscriptionPeriodEdge       = Edge[*SubscriptionPeriod]
)
