package auth

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/sync/singleflight"
	"golang.org/x/time/rate"

	"billinggraph/graph/model"
)

const (
	// refreshInterval is how long a key that the provider has retired may go on working.
	refreshInterval = 5 * time.Minute
	// minReadInterval is the rate limit on reads, so that forged tokens cannot flood the provider.
	minReadInterval = time.Second
	readTimeout     = 3 * time.Second
	maxJWKSBytes    = 1 << 20
)

// provider holds an identity provider's public keys. It reads them again every few minutes, which
// retires old ones, and when none of them verifies a token, which finds new ones.
type provider struct {
	lifetime context.Context
	url      string
	client   *http.Client
	log      *slog.Logger
	limit    *rate.Limiter
	reads    singleflight.Group
	current  atomic.Pointer[keySet]
}

// keySet is the result of one read. After a read that failed, it has the keys of the one before.
type keySet struct {
	keys    []publicKey
	skipped []string  // names each unusable key, and says why
	readAt  time.Time // when the read began
	err     error
}

func newProvider(ctx context.Context, url string, transport http.RoundTripper, log *slog.Logger) *provider {
	p := &provider{
		lifetime: ctx, url: url, log: log,
		client: &http.Client{Transport: transport, Timeout: readTimeout},
		limit:  rate.NewLimiter(rate.Every(minReadInterval), 2),
	}
	p.current.Store(&keySet{})
	p.refresh()
	go func() {
		for ticks := time.Tick(refreshInterval); ; {
			select {
			case <-ctx.Done():
				return
			case <-ticks:
				p.refresh()
			}
		}
	}()
	return p
}

// verify checks a token's signature, and returns when its key was read. The signature counts as
// wrong only by a read that began after the token came, since until then its key may just be new.
func (p *provider) verify(token *jwt.Token, signedText string) (time.Time, error) {
	arrived := time.Now()
	if set := p.current.Load(); set.verifies(token, signedText) {
		return set.readAt, nil
	}
	for { // at most twice: the first read may have been in flight already
		switch set := p.refresh(); {
		case set.verifies(token, signedText):
			return set.readAt, nil
		case set.err != nil:
			return time.Time{}, &model.Error{
				Code: model.UpstreamUnavailable, RetryAfter: minReadInterval, Cause: set.err,
				Message: "the identity provider's keys are unavailable, so the token cannot be verified yet",
			}
		case !set.readAt.Before(arrived):
			return time.Time{}, errInvalid.Because(errors.New("no key at AUTH_JWKS_URL verifies its signature"))
		}
	}
}

func (s *keySet) verifies(token *jwt.Token, signedText string) bool {
	id := textOf(token.Header["kid"])
	return slices.ContainsFunc(s.keys, func(k publicKey) bool {
		return k.fits(id, token.Method.Alg()) && token.Method.Verify(signedText, token.Signature, k.key) == nil
	})
}

// refresh waits for the rate limit and reads the keys. Concurrent callers share one read.
func (p *provider) refresh() *keySet {
	result, _, _ := p.reads.Do("", func() (any, error) {
		previous, set := p.current.Load(), &keySet{}
		if set.err = p.limit.Wait(p.lifetime); set.err == nil {
			set.readAt = time.Now()
			set.keys, set.skipped, set.err = p.read()
		}
		if set.err != nil {
			set.keys = previous.keys
		}
		p.current.Store(set)
		p.logChanges(previous, set)
		return set, nil
	})
	return result.(*keySet)
}

// logChanges logs only what is new, since the keys may be read every second.
func (p *provider) logChanges(previous, set *keySet) {
	for _, reason := range set.skipped {
		if !slices.Contains(previous.skipped, reason) {
			p.log.Warn("skipped a key at AUTH_JWKS_URL", slog.String("key", reason))
		}
	}
	switch {
	case set.err != nil && previous.err == nil && p.lifetime.Err() == nil:
		p.log.Warn("cannot read the keys at AUTH_JWKS_URL", slog.Any("error", set.err), slog.Int("kept", len(set.keys)))
	case set.err == nil && previous.err != nil:
		p.log.Info("the keys at AUTH_JWKS_URL can be read again", slog.Int("usable", len(set.keys)))
	}
}

func (p *provider) read() (keys []publicKey, skipped []string, err error) {
	request, err := http.NewRequestWithContext(p.lifetime, http.MethodGet, p.url, nil)
	if err != nil {
		return nil, nil, err
	}
	request.Close = true // the next read is minutes away
	response, err := p.client.Do(request)
	if err != nil {
		return nil, nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, nil, fmt.Errorf("the response is HTTP %d", response.StatusCode)
	}
	body, err := io.ReadAll(http.MaxBytesReader(nil, response.Body, maxJWKSBytes))
	if err != nil {
		return nil, nil, fmt.Errorf("the response is too large or incomplete: %w", err)
	}
	return parseJWKS(body)
}

// parseJWKS returns the usable keys. An empty list is how a provider retires all its keys, so it is no
// error. A list of only unusable keys is one, so that it does not replace keys that work.
func parseJWKS(body []byte) (keys []publicKey, skipped []string, _ error) {
	var document struct{ Keys []json.RawMessage }
	err := json.Unmarshal(bytes.TrimPrefix(body, []byte("\uFEFF")), &document)
	if err != nil || document.Keys == nil {
		return nil, nil, errors.New(`the response is not a JSON object with a list of "keys"`)
	}
	for i, raw := range document.Keys {
		var members jwk
		_ = json.Unmarshal(raw, &members) // what is not an object has no members, and parse says so
		key, err := members.parse()
		if err != nil {
			skipped = append(skipped, fmt.Sprintf("key %d (kid %.100q): %v", i+1, members.text("kid"), err))
			continue
		}
		keys = append(keys, key)
	}
	if keys == nil && skipped != nil {
		return nil, skipped, errors.New("it has no usable key")
	}
	return keys, skipped, nil
}

// KeyStatus returns how many of the provider's keys are usable, why each other one was skipped, and
// the error of the last read. Call it only if Config.JWKSURL is set.
func (a *Authenticator) KeyStatus() (usable int, skipped []string, err error) {
	set := a.provider.current.Load()
	return len(set.keys), set.skipped, set.err
}
