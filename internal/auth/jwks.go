package auth

import (
	"bytes"
	"context"
	"crypto/rsa"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"slices"
	"strings"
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
	weak    []string  // names each key that is used although it is too short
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
	header, _, _ := strings.Cut(signedText, ".")
	id := textOf(decodeMembers(decodeBase64(header))["kid"]) // token.Header has rounded a large number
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
			set.err = p.read(set)
		}
		if set.err != nil {
			set.keys, set.weak = previous.keys, previous.weak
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
	for _, reason := range set.weak {
		if !slices.Contains(previous.weak, reason) {
			p.log.Warn("using a weak key at AUTH_JWKS_URL", slog.String("key", reason))
		}
	}
	switch {
	case set.err != nil && previous.err == nil && p.lifetime.Err() == nil:
		p.log.Warn("cannot read the keys at AUTH_JWKS_URL", slog.Any("error", set.err), slog.Int("kept", len(set.keys)))
	case set.err == nil && previous.err != nil:
		p.log.Info("the keys at AUTH_JWKS_URL can be read again", slog.Int("usable", len(set.keys)))
	}
}

// read fetches the provider's keys into set.
func (p *provider) read(set *keySet) error {
	request, err := http.NewRequestWithContext(p.lifetime, http.MethodGet, p.url, nil)
	if err != nil {
		return err
	}
	request.Close = true // the next read is minutes away
	response, err := p.client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("the response is HTTP %d", response.StatusCode)
	}
	body, err := io.ReadAll(http.MaxBytesReader(nil, response.Body, maxJWKSBytes))
	if err != nil {
		return fmt.Errorf("the response is too large or incomplete: %w", err)
	}
	return set.parse(body)
}

// parse adds the keys of a JWKS. An empty list is how a provider retires all its keys, so it is no
// error. A list of only unusable keys is one, so that it does not replace keys that work.
func (s *keySet) parse(body []byte) error {
	var document struct{ Keys []json.RawMessage }
	err := json.Unmarshal(bytes.TrimPrefix(body, []byte("\uFEFF")), &document)
	if err != nil || document.Keys == nil {
		return errors.New(`the response is not a JSON object with a list of "keys"`)
	}
	for i, raw := range document.Keys {
		members := jwk(decodeMembers(raw))
		name := fmt.Sprintf("key %d (kid %.100q)", i+1, members.text("kid"))
		key, err := members.parse()
		if err != nil {
			s.skipped = append(s.skipped, fmt.Sprintf("%s: %v", name, err))
			continue
		}
		if short, ok := key.key.(*rsa.PublicKey); ok && short.N.BitLen() < safeRSABits {
			s.weak = append(s.weak, fmt.Sprintf("%s: it has only %d bits; have the provider replace it with one of %d or more",
				name, short.N.BitLen(), safeRSABits))
		}
		s.keys = append(s.keys, key)
	}
	if s.keys == nil && s.skipped != nil {
		return errors.New("it has no usable key")
	}
	return nil
}

// KeyStatus describes the provider's keys after the last read.
type KeyStatus struct {
	Usable int
	// Skipped and Weak name each key that is unusable or too short, and say why.
	Skipped, Weak []string
	Err           error
}

// KeyStatus returns the state of the provider's keys. Call it only if Config.JWKSURL is set.
func (a *Authenticator) KeyStatus() KeyStatus {
	set := a.provider.current.Load()
	return KeyStatus{Usable: len(set.keys), Skipped: set.skipped, Weak: set.weak, Err: set.err}
}
