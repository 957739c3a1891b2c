package access

import (
	"context"

	"billinggraph/graph/model"
)

// ErrForeignRow fails a list that holds someone else's row. Leaving the row out would falsify the count and the cursors.
var ErrForeignRow = model.Errorf(model.UpstreamInvalid, "the vendor sent a row that cannot be shown to be yours")

// Admits is the first check of ownership. It reports whether a record, which must not be nil, may enter the
// request in ctx. The server's requests all have a caller. A program that uses the loaders by itself has none,
// and gets every record.
func Admits(ctx context.Context, record any) bool {
	c, ok := ctx.Value(callerKey{}).(*Caller)
	return !ok || c.MaySee(record)
}

// Admit returns the record, or nil if it may not enter the request. So someone else's record looks like a missing one.
func Admit[T any](ctx context.Context, record *T) *T {
	if record == nil || !Admits(ctx, record) {
		return nil
	}
	return record
}
