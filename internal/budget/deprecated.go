// Package budget holds the types of two deprecated fields of upstream.Config, which must keep them.
package budget

import "billinggraph/internal/ratelimit"

type (
	// Rate is the type of Config.Rate.
	Rate ratelimit.Rate
	// Ledger is the type of Config.Ledger.
	Ledger interface{ ratelimit.Limiter }
)
