package auth

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"time"

	"github.com/MicahParks/keyfunc/v3"
	"golang.org/x/time/rate"
)

// newKeySet reads a provider's public keys again every few minutes, which retires old ones, and when a token names
// one that it does not know, which finds new ones. Made-up names cost the provider a call a second.
func (a *Authenticator) newKeySet(ctx context.Context, log *slog.Logger) (keyfunc.Keyfunc, error) {
	const patience = 3 * time.Second
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.DisableKeepAlives = true
	keys, err := keyfunc.NewDefaultOverrideCtx(ctx, []string{a.cfg.JWKSURL}, keyfunc.Override{
		Client:            &http.Client{Transport: transport},
		HTTPTimeout:       patience,
		RateLimitWaitMax:  patience,
		RefreshInterval:   5 * time.Minute,
		RefreshUnknownKID: rate.NewLimiter(rate.Every(time.Second), 2),
		RefreshErrorHandlerFunc: func(string) func(context.Context, error) {
			return func(ctx context.Context, err error) {
				a.jwksErr.Store(&err)
				log.WarnContext(ctx, "cannot read the keys at AUTH_JWKS_URL", slog.Any("error", err))
			}
		},
	})
	if err != nil {
		return nil, fmt.Errorf("AUTH_JWKS_URL: %w", err)
	}
	return keys, nil
}

// KeyCount returns how many of the provider's keys are in hand, and why not if there are none.
func (a *Authenticator) KeyCount(ctx context.Context) (int, error) {
	if a.jwks == nil {
		return 0, nil
	}
	keys, err := a.jwks.Storage().KeyReadAll(ctx)
	if failure := a.jwksErr.Load(); len(keys) == 0 && failure != nil {
		err = *failure
	}
	return len(keys), err
}
