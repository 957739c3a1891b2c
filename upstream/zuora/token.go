package zuora

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"billinggraph/graph/model"
	"billinggraph/internal/ratelimit"
	"billinggraph/internal/telemetry"
	"billinggraph/upstream"
	"billinggraph/upstream/internal/wire"
)

// tokens shares one OAuth token between all calls.
type tokens struct {
	cfg Config
	// calls is a separate client, because Zuora limits token calls separately. If the token endpoint
	// hangs or asks for a pause, reads that already have a token go on.
	calls    *upstream.Client
	lifetime context.Context
	end      context.CancelFunc
	// renewals limits how often a token is fetched. Otherwise a wrong secret would cost a token call for each read.
	renewals *rate.Limiter
	held     atomic.Pointer[token]

	mu     sync.Mutex
	latest *renewal
}

type token struct {
	value              string
	renewAt, expiresAt time.Time
}

// renewal is one fetch of a token, in flight or ended.
type renewal struct {
	done chan struct{}
	// These are set once done is closed.
	token *token
	err   error
}

var errTokensRefused = model.Errorf(model.UpstreamRejected, "Zuora keeps refusing the tokens that it gives this server").Because(upstream.ErrUnauthorized)

func newTokens(cfg Config, calls upstream.Config) *tokens {
	calls.Account += ":token"
	calls.Concurrency, calls.RateLimit = 1, ratelimit.Rate{Count: 90, Per: time.Minute} // Zuora allows 100
	t := &tokens{cfg: cfg, calls: newUpstream(calls), renewals: rate.NewLimiter(rate.Every(3*time.Second), 4)}
	t.lifetime, t.end = context.WithCancel(context.Background())
	return t
}

func (t *tokens) close() {
	t.end()
	t.calls.Close()
}

// get returns a token other than the refused one. It waits for a renewal only if there is no usable token.
func (t *tokens) get(ctx context.Context, refused string) (string, error) {
	if t.cfg.Token != "" {
		return t.cfg.Token, nil
	}
	now, held := time.Now(), t.held.Load()
	if held != nil && held.value != refused && now.Before(held.expiresAt) {
		if !now.Before(held.renewAt) {
			t.replace(ctx, held)
		}
		return held.value, nil
	}
	r := t.replace(ctx, held)
	if r == nil {
		return "", errTokensRefused
	}
	select {
	case <-r.done:
	case <-ctx.Done():
		return "", ctx.Err()
	}
	if r.err != nil {
		return "", r.err
	}
	return r.token.value, nil
}

// replace returns the renewal that replaces the old token, and starts one if needed. When the rate limit
// allows no new renewal, replace returns the last one if it failed, and nil if it succeeded.
func (t *tokens) replace(from context.Context, old *token) *renewal {
	t.mu.Lock()
	defer t.mu.Unlock()
	last := t.latest
	switch inFlight := last != nil && last.token == nil && last.err == nil; {
	case inFlight || t.held.Load() != old:
		return last
	case t.renewals.Allow():
	case last.err != nil:
		return last
	default:
		return nil
	}
	r := &renewal{done: make(chan struct{})}
	t.latest = r
	go func() {
		defer close(r.done)
		ctx, cancel := context.WithTimeout(telemetry.Carry(t.lifetime, from), t.calls.Timeout)
		defer cancel()
		renewed, err := t.fetch(ctx)
		t.mu.Lock()
		defer t.mu.Unlock()
		if r.token, r.err = renewed, err; err == nil {
			t.held.Store(renewed)
		}
	}()
	return r
}

// fetch creates a token.
//
// https://developer.zuora.com/v1-api-reference/api/operation/createToken/
func (t *tokens) fetch(ctx context.Context) (_ *token, err error) {
	defer telemetry.Recovered(&err)
	cfg, start := t.cfg, time.Now()
	var granted struct {
		failure
		AccessToken string   `json:"access_token"`
		ExpiresIn   lifetime `json:"expires_in"`
	}
	err = t.calls.Do(ctx, upstream.Call{
		Endpoint: "token",
		URL:      cfg.BaseURL + "/oauth/token",
		Header:   http.Header{"Content-Type": {"application/x-www-form-urlencoded"}},
		Form:     url.Values{"client_id": {cfg.ClientID}, "client_secret": {cfg.ClientSecret}, "grant_type": {"client_credentials"}}.Encode(),
		Read: func(status int, body []byte) error {
			err := failureIn(status, body)
			switch {
			case err == nil && (wire.Decode(body, &granted) != nil || granted.AccessToken == ""):
				return errors.New("expected a token")
			// These must not be taken for a missing record, another generation's path or a refused filter.
			case errors.Is(err, upstream.ErrNotFound), errors.Is(err, upstream.ErrNoEndpoint):
				return fmt.Errorf("%w: %w", upstream.ErrUnauthorized, ErrNoTokenEndpoint)
			case errors.Is(err, upstream.ErrBadRequest), errors.Is(err, upstream.ErrForbidden):
				return fmt.Errorf("%w: %s", upstream.ErrUnauthorized, err.Error())
			}
			return err
		},
	})
	if err != nil {
		return nil, err
	}
	lasts := time.Hour
	if seconds := granted.ExpiresIn.seconds; seconds != nil && *seconds > 0 {
		lasts = time.Duration(min(*seconds, 24*60*60)) * time.Second
	}
	return &token{value: granted.AccessToken, renewAt: start.Add(lasts * 9 / 10), expiresAt: start.Add(lasts)}, nil
}

// ErrNoTokenEndpoint means that the base URL does not lead to a Zuora API.
var ErrNoTokenEndpoint = errors.New("there is no /oauth/token at the base URL")

type lifetime struct{ seconds *int }

func (l *lifetime) Unmarshal(r *wire.Reader) (err error) {
	l.seconds, err = wire.Scalar(r, strconv.Atoi)
	return err
}
