package upstream

import (
	"cmp"
	"context"

	"billinggraph/internal/ratelimit"
)

// Turn is the old name of Permit.
//
// Deprecated: Use Permit.
type Turn struct{ *Permit }

// AwaitTurn is the old name of AwaitPermit.
//
// Deprecated: Use AwaitPermit.
func (c *Client) AwaitTurn(ctx context.Context, endpoint string) (*Turn, error) {
	permit, err := c.AwaitPermit(ctx, endpoint)
	if err != nil {
		return nil, err
	}
	return &Turn{permit}, nil
}

// WithMeter returns a context whose calls are counted by m.
//
// Deprecated: Use Client.With and Options.Meter.
func WithMeter(ctx context.Context, m Meter) context.Context {
	return context.WithValue(ctx, optionsKey{}, withContextOptions(ctx, Options{Meter: m}))
}

// Offer returns a context whose first call uses this permit.
//
// Deprecated: Use Client.With and Options.Permit.
func (t *Turn) Offer(ctx context.Context) context.Context {
	return context.WithValue(ctx, optionsKey{}, withContextOptions(ctx, Options{Permit: t.Permit}))
}

// Searching returns a context whose calls are not retried after an HTTP 500.
//
// Deprecated: Use Client.With and Options.Bisecting.
func Searching(ctx context.Context) context.Context {
	return context.WithValue(ctx, optionsKey{}, withContextOptions(ctx, Options{Bisecting: true}))
}

// withDeprecatedFields fills the fields that are not set from their old names.
func withDeprecatedFields(cfg Config) Config {
	cfg.RateLimit, cfg.Limiter = cmp.Or(cfg.RateLimit, ratelimit.Rate(cfg.Rate)), cmp.Or[ratelimit.Limiter](cfg.Limiter, cfg.Ledger)
	return cfg
}

type optionsKey struct{}

// withContextOptions fills the options that are not set from those that the functions above put in ctx.
func withContextOptions(ctx context.Context, options Options) Options {
	old, _ := ctx.Value(optionsKey{}).(Options)
	if options.Meter == nil {
		options.Meter = old.Meter
	}
	if options.Permit == nil {
		options.Permit = old.Permit
	}
	options.Bisecting = options.Bisecting || old.Bisecting
	return options
}
