// Package loaders holds each request's dataloaders, and their batch functions. It also decides what to
// expand and to prefetch.
//
// A dataloader's cache is the request's memo: a key is read again only if paging needs a newer page, or
// after a write. A batch function hands its keys to internal/fetch, which shares reads between requests.
// So what this package returns must never be changed.
//
// Records enter a request here, so here is the first check of ownership. A method that finds one record by
// a key or a link passes it through access.Admit. Package paging checks the rows of a list.
package loaders

import (
	"cmp"
	"context"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/cache"
	"billinggraph/internal/fetch"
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
	// ZuoraTimeZone tells which day it is for the tenant. If it is nil, that is UTC.
	ZuoraTimeZone *time.Location
}

// Loaders reads from the vendors. Its methods use the dataloaders of the operation in their context,
// which must come from Begin.
type Loaders struct {
	fetcher  *fetch.Fetcher
	cache    *cache.Store
	zuora    *zuoraLoaders
	sureCart *sureCartLoaders

	zuoraTimeZone *time.Location
}

// New returns the loaders. Reads in flight are cut off when lifetime ends.
func New(lifetime context.Context, cfg Config) *Loaders {
	l := &Loaders{fetcher: fetch.New(lifetime, cfg.Cache, cfg.Timeout, cfg.Telemetry), cache: cfg.Cache}
	l.zuoraTimeZone = cmp.Or(cfg.ZuoraTimeZone, time.UTC)
	if cfg.Zuora != nil {
		l.zuora = newZuoraLoaders(l.fetcher, cfg.Zuora)
	}
	if cfg.SureCart != nil {
		l.sureCart = newSureCartLoaders(l.fetcher, cfg.SureCart)
	}
	return l
}

var (
	errNoZuora    = model.Errorf(model.NotConfigured, "Zuora is not set up on this server")
	errNoSureCart = model.Errorf(model.NotConfigured, "SureCart is not set up on this server")
)
