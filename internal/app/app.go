// Package app puts the server together from its settings, and runs it.
package app

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"billinggraph/graph"
	"billinggraph/graph/resolvers"
	"billinggraph/internal/auth"
	"billinggraph/internal/cache"
	"billinggraph/internal/config"
	"billinggraph/internal/engine"
	"billinggraph/internal/httpapi"
	"billinggraph/internal/httpapi/playground"
	"billinggraph/internal/ratelimit"
	"billinggraph/internal/redisstore"
	"billinggraph/internal/renewal"
	"billinggraph/internal/telemetry"
	"billinggraph/loaders"
	"billinggraph/upstream"
	"billinggraph/upstream/surecart"
	"billinggraph/upstream/zuora"
)

const (
	cacheBytes     = 28 << 20
	persistedBytes = 8 << 20
	persistedTTL   = time.Hour
)

// App is one replica. A part that is not set up is nil.
type App struct {
	Config    *config.Config
	Telemetry *telemetry.Telemetry
	Zuora     *zuora.Client
	SureCart  *surecart.Client
	Redis     *redisstore.Redis
	Auth      *auth.Authenticator
	Engine    *engine.Engine
	Handler   http.Handler

	renewals *renewal.Service
	stopping chan struct{} // closed when Serve begins to shut down
	closers  []func()
}

// New returns a replica that is ready to serve. It needs neither a vendor, the identity provider nor
// Redis to be up.
func New(cfg *config.Config, log *slog.Logger) (_ *App, err error) {
	a := &App{Config: cfg, Telemetry: telemetry.New(log), stopping: make(chan struct{})}
	lifetime, end := context.WithCancel(context.Background())
	defer func() {
		a.onClose(end)
		if a.Redis != nil {
			a.onClose(a.Redis.Leave) // closers run last to first, so Redis is still connected
		}
		if err != nil {
			a.Close()
		}
	}()
	if err := a.startTraces(lifetime); err != nil {
		return nil, err
	}
	a.Auth = auth.New(lifetime, cfg.Auth, log)

	// These fingerprints go into Redis keys, so that only replicas with the same vendor accounts share data.
	z := cfg.Zuora
	zuoraAccount := fingerprint("zuora", z.BaseURL, z.ClientID, z.Token, z.EntityID, z.OrgIDs, z.Version)
	sureCartAccount := fingerprint("surecart", cfg.SureCart.BaseURL, cfg.SureCart.Token)
	deployment := fingerprint("api", zuoraAccount, sureCartAccount)

	var remote, remotePersisted cache.Remote
	limiter := ratelimit.Limiter(&ratelimit.Local{})
	if cfg.Redis != nil {
		longestTTL := max(cfg.CacheTTL, cfg.SureCartCacheTTL)
		a.Redis = redisstore.New(*cfg.Redis, sureCartAccount, zuoraAccount, fingerprint("schema", graph.SDL()), longestTTL, a.Telemetry)
		a.onClose(a.Redis.Close)
		remote, limiter = a.Redis, a.Redis
		remotePersisted = a.Redis.Bound(deployment+":persisted", persistedBytes, persistedTTL)
	}
	store := cache.New(cfg.CacheTTL, cacheBytes, remote, a.Telemetry.Metrics)
	store.SetTTL(sureCartAccount, cfg.SureCartCacheTTL)
	persisted := cache.New(persistedTTL, persistedBytes, remotePersisted, a.Telemetry.Metrics)
	a.onClose(store.Close, persisted.Close)

	callsTo := func(account string, limits config.Limits) upstream.Config {
		return upstream.Config{
			Account: account, Concurrency: limits.Concurrency, RateLimit: limits.Rate,
			Timeout: cfg.RequestTimeout, Limiter: limiter, Telemetry: a.Telemetry,
		}
	}
	if z.BaseURL != "" {
		calls := callsTo(zuoraAccount, cfg.ZuoraLimits)
		if a.Redis != nil {
			calls.Fleet = a.Redis
		}
		a.Zuora = zuora.New(z, calls)
		a.onClose(a.Zuora.Close)
	}
	if cfg.SureCart.Token != "" {
		a.SureCart = surecart.New(cfg.SureCart, callsTo(sureCartAccount, cfg.SureCartLimits))
		a.onClose(a.SureCart.Close)
	}
	load := loaders.New(lifetime, loaders.Config{
		Zuora: a.Zuora, SureCart: a.SureCart, Cache: store, Timeout: cfg.RequestTimeout, Telemetry: a.Telemetry,
		ZuoraTimeZone: cfg.ZuoraTimeZone,
	})
	renewals := renewal.Config{
		Enabled: cfg.Mutations, Loaders: load, Limiter: limiter, Namespace: deployment, Timeout: cfg.RequestTimeout, Log: log,
	}
	if a.Redis != nil {
		a.Redis.Start(lifetime, cfg.CacheTTL, store.InvalidateLocally)
		renewals.LockFleet = a.Redis.Lock
	}
	a.renewals = renewal.New(renewals)
	// Replicas share responses only if they agree on every setting that can change one, or its age.
	responses := fingerprint("settings", strconv.FormatBool(cfg.Mutations), cfg.ZuoraTimeZone.String(),
		cfg.CacheTTL.String(), cfg.SureCartCacheTTL.String())

	a.Engine = engine.New(engine.Config{
		Schema:        resolvers.New(resolvers.Config{Loaders: load, Renewals: a.renewals, ZuoraTimeZone: cfg.ZuoraTimeZone}),
		Loaders:       load,
		Cache:         store,
		Persisted:     persisted,
		Namespace:     deployment + "-" + strconv.FormatBool(cfg.Introspection),
		Variant:       responses,
		Trusted:       cfg.Trusted,
		Introspection: cfg.Introspection,
		Timeout:       cfg.RequestTimeout,
		Telemetry:     a.Telemetry,
	})
	routes := httpapi.Config{
		Engine:        a.Engine,
		Auth:          a.Auth,
		Loaders:       load,
		Telemetry:     a.Telemetry,
		Limiter:       limiter,
		CallerRate:    cfg.CallerRate,
		Namespace:     deployment,
		CORSOrigins:   cfg.CORSOrigins,
		LocalOnly:     cfg.Auth.Disabled && httpapi.IsLoopback(cfg.Addr),
		WebhookSecret: cfg.WebhookSecret,
		Stopping:      a.stopping,
	}
	if cfg.Playground {
		routes.Playground = playground.New(cfg.Auth.Disabled)
	}
	a.Handler, err = httpapi.New(routes)
	return a, err
}

func (a *App) startTraces(ctx context.Context) error {
	if a.Config.Propagator != nil {
		a.Telemetry.Propagator = a.Config.Propagator
	}
	if err := a.Config.TraceError; err != nil {
		a.Telemetry.Log.Warn("traces are off", slog.Any("error", err))
	}
	if a.Config.TraceProtocol == "" {
		return nil
	}
	stop, err := a.Telemetry.ExportTraces(ctx, a.Config.TraceProtocol)
	if err != nil {
		return err
	}
	a.onClose(func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
		defer cancel()
		if err := stop(ctx); err != nil {
			a.Telemetry.Log.Warn("the last traces were not sent", slog.Any("error", err))
		}
	})
	return nil
}

// BrokenDocuments says what is wrong with each trusted document that cannot run. Such a document does
// not stop the start, since that would take the working ones down with it.
func (a *App) BrokenDocuments() (problems []string) {
	if a.Config.Trusted != nil {
		for id, query := range a.Config.Trusted.All() {
			if errs := a.Engine.Check(query); errs != nil {
				problems = append(problems, fmt.Sprintf("%s: %s", id, errs[0].Message))
			}
		}
	}
	slices.Sort(problems)
	return problems
}

func fingerprint(kind string, parts ...string) string {
	sum := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	return kind + "-" + hex.EncodeToString(sum[:8])
}

func (a *App) onClose(closers ...func()) { a.closers = append(a.closers, closers...) }

// Close stops everything that New started.
func (a *App) Close() {
	for _, closer := range slices.Backward(a.closers) {
		closer()
	}
}
