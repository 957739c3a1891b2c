package auth

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/MicahParks/jwkset"
	"github.com/MicahParks/keyfunc/v3"
	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/sync/singleflight"
	"golang.org/x/time/rate"
)

// keySet is a provider's public keys. It reads them again every few minutes, which retires old ones,
// and when a token names one that it does not know, which finds new ones. Made-up names cost the
// provider a call a second.
type keySet struct {
	// Both look in the same store, but only seeking asks the provider for a key that is not there.
	known, seeking keyfunc.Keyfunc
	seeks          singleflight.Group
	failure        atomic.Pointer[error] // of the last read that failed
}

func newKeySet(ctx context.Context, url string, log *slog.Logger) (*keySet, error) {
	const patience = 3 * time.Second
	k := &keySet{}
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.DisableKeepAlives = true
	store, err := jwkset.NewStorageFromHTTP(url, jwkset.HTTPClientStorageOptions{
		Ctx:                       ctx,
		Client:                    &http.Client{Transport: transport},
		HTTPTimeout:               patience,
		RefreshInterval:           5 * time.Minute,
		NoErrorReturnFirstHTTPReq: true,
		RefreshErrorHandler: func(ctx context.Context, err error) {
			k.failure.Store(&err)
			log.WarnContext(ctx, "cannot read the keys at AUTH_JWKS_URL", slog.Any("error", err))
		},
	})
	if err != nil {
		return nil, fmt.Errorf("AUTH_JWKS_URL: %w", err)
	}
	seeker, err := jwkset.NewHTTPClient(jwkset.HTTPClientOptions{
		HTTPURLs:          map[string]jwkset.Storage{url: store},
		RefreshUnknownKID: rate.NewLimiter(rate.Every(time.Second), 2),
		RateLimitWaitMax:  patience,
	})
	if err != nil {
		return nil, err
	}
	if k.known, err = keyfunc.New(keyfunc.Options{Ctx: ctx, Storage: store}); err != nil {
		return nil, err
	}
	k.seeking, err = keyfunc.New(keyfunc.Options{Ctx: ctx, Storage: seeker})
	return k, err
}

// find is a jwt.Keyfunc. All tokens with unknown keys wait for one read, or the limit on reads would
// turn most of them away just after a rotation.
func (k *keySet) find(token *jwt.Token) (any, error) {
	key, err := k.known.Keyfunc(token)
	if !errors.Is(err, jwkset.ErrKeyNotFound) {
		return key, err
	}
	_, _, _ = k.seeks.Do("", func() (any, error) { return k.seeking.Keyfunc(token) }) // its result may be another token's
	return k.known.Keyfunc(token)
}

// KeyCount returns how many of the provider's keys are in hand, and why not if there are none.
func (a *Authenticator) KeyCount(ctx context.Context) (int, error) {
	if a.jwks == nil {
		return 0, nil
	}
	keys, err := a.jwks.known.Storage().KeyReadAll(ctx)
	if failure := a.jwks.failure.Load(); len(keys) == 0 && failure != nil {
		err = *failure
	}
	return len(keys), err
}
