package engine

import "billinggraph/graph/model"

// The limits on a document and on an operation. docs/limits.md gives the reason for each.
const (
	maxTokens     = 10_000
	maxNameLength = 255
	maxDepth      = 20
	maxFields     = 2_000
	maxListValues = 100
	maxRecords    = 50_000

	maxFragments     = 100
	maxFragmentUses  = 1_000
	maxPairs         = 4_000_000
	maxFragmentDepth = 20
	maxDirectives    = 2_000
	maxRepeats       = 50
	maxValues        = 500_000
)

func tooComplex(what string, count, limit int) error {
	return model.Errorf(model.TooComplex, "the query has %d %s; the limit is %d", count, what, limit)
}

// responseTooLarge is tooComplex for a figure that grows with the page sizes.
func responseTooLarge(what string, count, limit int) error {
	return model.Errorf(model.TooComplex, "%v, so lower `first` or `last`, or select less", tooComplex(what, count, limit))
}

// maxCount caps each running total, so that sums and products cannot overflow.
const maxCount = 1 << 40
