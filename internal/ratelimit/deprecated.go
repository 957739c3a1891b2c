package ratelimit

// Ledger is the type of a deprecated field of upstream.Config, which must keep its type's name.
type Ledger interface{ Limiter }
