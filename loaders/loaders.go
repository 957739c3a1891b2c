// Package loaders makes vendor reads as few as they can be, by remembering, sharing and batching them.
//
// Every read goes the same way: the operation's memo, the cache, a read that is already under way,
// and only then the vendor. Reads are shared between all callers, so this package knows nothing of
// access, and what it returns must never be changed.
package loaders

import (
	"context"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/cache"
	"billinggraph/internal/telemetry"
	"billinggraph/upstream/surecart"
	"billinggraph/upstream/zuora"
)

// Config is what the loaders work with. A vendor that is not set up is nil.
type Config struct {
	Zuora     *zuora.Client
	SureCart  *surecart.Client
	Cache     *cache.Store
	Timeout   time.Duration
	Telemetry *telemetry.Telemetry
}

// Loaders reads from the vendors for all operations. Its methods need a context from Begin.
type Loaders struct {
	zuora    *zuoraLoaders
	sureCart *sureCartLoaders
	shares   shares
}

// New returns the loaders. Reads under way are cut off when lifetime ends.
func New(lifetime context.Context, cfg Config) *Loaders {
	l, shared := &Loaders{}, &core{Config: cfg, lifetime: lifetime}
	if cfg.Zuora != nil {
		l.zuora = newZuoraLoaders(shared, cfg.Zuora)
	}
	if cfg.SureCart != nil {
		l.sureCart = newSureCartLoaders(shared, cfg.SureCart)
	}
	return l
}

var (
	errNoZuora    = model.Errorf(model.NotConfigured, "Zuora is not set up on this server")
	errNoSureCart = model.Errorf(model.NotConfigured, "SureCart is not set up on this server")
)

// core is what all loaders share.
type core struct {
	Config
	lifetime context.Context
}

// detach returns a context for a read that others may come to depend on, so that the caller who
// started it can hang up without harming them.
func (c *core) detach(from context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithTimeout(c.lifetime, c.Timeout)
	return telemetry.Carry(ctx, from), cancel
}
