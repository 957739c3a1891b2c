package zuora

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"billinggraph/graph/model"
	"billinggraph/internal/budget"
	"billinggraph/upstream"
	"billinggraph/upstream/internal/wire"
)

// tokens shares one OAuth token between all calls.
type tokens struct {
	client  *Client
	held    atomic.Pointer[token]
	renewal chan struct{} // full while somebody renews
	failure atomic.Pointer[tokenFailure]
}

type token struct {
	value              string
	renewAt, expiresAt time.Time
}

type tokenFailure struct {
	err error
	at  time.Time
}

// Zuora allows 100 token calls a minute, and a renewal may take three.
var renewals = budget.Rule{Interval: 3 * time.Second, Burst: 10}

func newTokens(c *Client) *tokens { return &tokens{client: c, renewal: make(chan struct{}, 1)} }

// get returns a token other than the one that was refused.
func (t *tokens) get(ctx context.Context, refused string) (string, error) {
	if fixed := t.client.cfg.Token; fixed != "" {
		return fixed, nil
	}
	asked, held := time.Now(), t.held.Load()
	usable := held != nil && held.value != refused && asked.Before(held.expiresAt)
	if usable && (asked.Before(held.renewAt) || len(t.renewal) > 0) {
		return held.value, nil
	}
	select {
	case t.renewal <- struct{}{}:
		defer func() { <-t.renewal }()
	case <-ctx.Done():
		return "", ctx.Err()
	}
	if now := t.held.Load(); now != held {
		return now.value, nil
	}
	renewed, err := t.renew(ctx, asked)
	switch {
	case err == nil:
		return renewed.value, nil
	case usable:
		return held.value, nil
	}
	return "", err
}

// renew gives those who waited for a failed renewal its error, and not a call each.
func (t *tokens) renew(ctx context.Context, asked time.Time) (*token, error) {
	last := t.failure.Load()
	if last != nil && last.at.After(asked) {
		return nil, last.err
	}
	if _, ok := t.client.Ledger.Reserve(ctx, t.client.Account+":token", renewals, 0); !ok {
		if last != nil {
			return nil, last.err
		}
		return nil, model.Errorf(model.UpstreamRejected, "Zuora keeps refusing the tokens that it gives this server")
	}
	renewed, err := t.fetch(upstream.WithMeter(ctx, nil))
	if err != nil {
		t.failure.Store(&tokenFailure{err: err, at: time.Now()})
		return nil, err
	}
	t.failure.Store(nil)
	t.held.Store(renewed)
	return renewed, nil
}

// fetch creates a token.
//
//	POST /oauth/token
func (t *tokens) fetch(ctx context.Context) (*token, error) {
	cfg, start := t.client.cfg, time.Now()
	var granted struct {
		failure
		AccessToken string   `json:"access_token"`
		ExpiresIn   lifetime `json:"expires_in"`
	}
	err := t.client.Do(ctx, upstream.Call{
		Endpoint: "token",
		URL:      cfg.BaseURL + "/oauth/token",
		Header:   http.Header{"Content-Type": {"application/x-www-form-urlencoded"}},
		Form:     url.Values{"client_id": {cfg.ClientID}, "client_secret": {cfg.ClientSecret}, "grant_type": {"client_credentials"}}.Encode(),
		Read: func(status int, body []byte) error {
			err := refusal(status, body)
			switch {
			case err == nil && (wire.Decode(body, &granted) != nil || granted.AccessToken == ""):
				return errors.New("a token is due")
			// These must not pass for a missing record, another generation's path or a refused filter.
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

func (l *lifetime) UnmarshalJSONFrom(dec *jsontext.Decoder) (err error) {
	l.seconds, err = wire.Scalar(dec, strconv.Atoi)
	return err
}
