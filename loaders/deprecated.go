package loaders

import (
	"context"

	"billinggraph/internal/cache"
	"billinggraph/upstream/surecart"
)

// Outdate is Invalidate without its error.
//
// Deprecated: Use Invalidate.
func (l *Loaders) Outdate(ctx context.Context, event surecart.Event) { _ = l.Invalidate(ctx, event) }

// Stamp is the old name of Metadata.
//
// Deprecated: Use Metadata.
func (op *Operation) Stamp() cache.Stamp { return cache.Stamp(op.Metadata()) }
