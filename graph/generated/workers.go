// Package generated is gqlgen's executor. Only this file is written by hand.
package generated

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
)

// WorkerLimit names the entry of an operation's Stats that says how many rows of a list may run at once.
const WorkerLimit = "workerLimit"

// workerLimit returns that entry, or 0 for no limit. gqlgen's own worker_limit is one constant for all
// operations, so `go generate` puts a call of this function in its place.
func workerLimit(ctx context.Context) int64 {
	limit, _ := graphql.GetOperationContext(ctx).Stats.GetExtension(WorkerLimit).(int)
	return int64(limit)
}
