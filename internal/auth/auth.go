// Package auth finds out who is calling, from a JWT or an API key.
package auth

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/maypok86/otter/v2"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
)

const (
	// The leeways allow for a provider's clock that differs from ours. That of nbf is longer, since
	// it would refuse a token that was just issued, and a new one would fare no better.
	expiryLeeway    = 5 * time.Second
	notBeforeLeeway = time.Minute
	// tokenCacheBytes bounds the cache of verified tokens, each of which counts with its length.
	tokenCacheBytes = 2 << 20
)

var (
	errInvalid = model.Errorf(model.Unauthenticated, "the token is not valid")
	errExpired = model.Errorf(model.Unauthenticated, "the token has expired")
)

// Config is who may call. Set at most one of JWKSURL and JWTSecret.
type Config struct {
	// Disabled makes everyone staff, with Anonymous's accounts and customers as their viewer.
	Disabled  bool
	Anonymous access.Caller

	JWKSURL, JWTSecret string
	Issuer             string
	// Audience is one audience, or several with commas between them.
	Audience                      string
	AccountsClaim, CustomersClaim string
	// StaffClaims are the claims in which StaffScope and WriteScope are looked for.
	StaffClaims            []string
	StaffScope, WriteScope string
	APIKeys                []string
}

type digest = [sha256.Size]byte

// Authenticator verifies credentials.
type Authenticator struct {
	cfg        Config
	apiKeys    []digest
	audiences  []string
	algorithms []string // none if JWTs are not accepted
	validator  *jwt.Validator
	provider   *provider // nil without a JWKS
	tokens     *otter.Cache[digest, verifiedToken]
}

// verifiedToken is cached because a client sends one token many times, and verifying it costs about
// as much as serving a cached response.
type verifiedToken struct {
	caller    *access.Caller
	expiresAt time.Time
	keysRead  time.Time // the readAt of the key set that verified it
	length    uint32
}

// New returns an authenticator, which keeps its keys up to date until ctx ends. It starts even if
// the provider is down.
func New(ctx context.Context, cfg Config, log *slog.Logger) *Authenticator {
	return newAuthenticator(ctx, cfg, http.DefaultTransport, log)
}

func newAuthenticator(ctx context.Context, cfg Config, transport http.RoundTripper, log *slog.Logger) *Authenticator {
	cfg.Anonymous.Staff, cfg.Anonymous.WritesAll = cfg.Disabled, cfg.Disabled
	a := &Authenticator{
		cfg:       cfg,
		audiences: []string{cfg.Audience}, // whole too, since one audience may have commas in it
		validator: jwt.NewValidator(jwt.WithExpirationRequired(), jwt.WithIssuer(cfg.Issuer), jwt.WithLeeway(notBeforeLeeway)),
		tokens: otter.Must(&otter.Options[digest, verifiedToken]{
			MaximumWeight: tokenCacheBytes,
			Weigher:       func(_ digest, token verifiedToken) uint32 { return token.length },
		}),
	}
	for audience := range strings.SplitSeq(cfg.Audience, ",") {
		if audience = strings.TrimSpace(audience); audience != "" {
			a.audiences = append(a.audiences, audience)
		}
	}
	for _, key := range cfg.APIKeys {
		a.apiKeys = append(a.apiKeys, sha256.Sum256([]byte(key)))
	}
	switch {
	case cfg.JWKSURL != "":
		a.provider = newProvider(ctx, cfg.JWKSURL, transport, log)
		a.algorithms = []string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"}
	case cfg.JWTSecret != "":
		a.algorithms = []string{"HS256"}
	}
	return a
}

// Authenticate returns the caller behind an Authorization header; do not modify it. The error's code is
// Unauthenticated, or UpstreamUnavailable if the token may be valid but its key cannot be read.
func (a *Authenticator) Authenticate(header string) (*access.Caller, error) {
	if a.cfg.Disabled {
		return &a.cfg.Anonymous, nil
	}
	scheme, credential, _ := strings.Cut(header, " ")
	credential = strings.TrimSpace(credential)
	if !strings.EqualFold(scheme, "Bearer") || credential == "" {
		return nil, model.Errorf(model.Unauthenticated, `send a token in the header "Authorization: Bearer"`)
	}
	hash := sha256.Sum256([]byte(credential))
	if number := a.apiKeyNumber(hash); number > 0 {
		// The subject is logged, so it holds the key's position and nothing that is derived from its text.
		return &access.Caller{Subject: "api-key-" + strconv.Itoa(number), Staff: true}, nil
	}
	if token, ok := a.tokens.GetIfPresent(hash); ok && a.stillValid(token) {
		return token.caller, nil
	}
	token, err := a.verify(credential)
	if err != nil {
		return nil, err
	}
	a.tokens.Set(hash, token)
	return token.caller, nil
}

// apiKeyNumber returns a key's position in the list, from 1, or 0 if it is not an API key. It takes the same
// time whichever key matches, and however much of it.
func (a *Authenticator) apiKeyNumber(hash digest) (number int) {
	for i, key := range a.apiKeys {
		number = subtle.ConstantTimeSelect(subtle.ConstantTimeCompare(hash[:], key[:]), i+1, number)
	}
	return number
}

// stillValid is false once a token has expired or the keys have been read again, which may have
// retired its key.
func (a *Authenticator) stillValid(token verifiedToken) bool {
	return time.Now().Before(token.expiresAt) &&
		(a.provider == nil || token.keysRead.Equal(a.provider.current.Load().readAt))
}

// verify checks a JWT. It takes the steps of jwt.Parse itself in order to check the claims before the
// signature: a token that they rule out then causes no read of the keys, and is a 401 in an outage too.
func (a *Authenticator) verify(credential string) (verifiedToken, error) {
	given := jwt.MapClaims{}
	token, _, err := jwt.NewParser().ParseUnverified(credential, given)
	if err != nil {
		return verifiedToken{}, errInvalid.Because(err)
	}
	if !slices.Contains(a.algorithms, token.Method.Alg()) {
		return verifiedToken{}, errInvalid.Because(fmt.Errorf("the algorithm %s is not accepted", token.Method.Alg()))
	}
	if _, ok := token.Header["crit"]; ok { // RFC 7515 forbids ignoring these extensions, and we implement none
		return verifiedToken{}, errInvalid.Because(errors.New("its crit header names an extension that is not supported"))
	}
	expiresAt, err := a.checkClaims(given)
	if err != nil {
		return verifiedToken{}, err
	}
	keysRead, err := a.checkSignature(token)
	if err != nil {
		return verifiedToken{}, err
	}
	return verifiedToken{claims(given).caller(a.cfg), expiresAt, keysRead, uint32(len(credential))}, nil
}

// checkClaims returns the token's exp. It checks that itself, since the validator has only one leeway.
func (a *Authenticator) checkClaims(given jwt.MapClaims) (time.Time, error) {
	expiry, _ := given.GetExpirationTime()
	if expiry != nil && time.Since(expiry.Time) >= expiryLeeway {
		return time.Time{}, errExpired
	}
	if err := a.validator.Validate(given); err != nil {
		return time.Time{}, errInvalid.Because(err)
	}
	if a.cfg.Audience != "" && !claims(given).hasAudience(a.audiences) {
		return time.Time{}, errInvalid.Because(jwt.ErrTokenInvalidAudience)
	}
	return expiry.Time, nil
}

// checkSignature returns when the key that verifies the token was read, if it is a provider's.
func (a *Authenticator) checkSignature(token *jwt.Token) (keysRead time.Time, _ error) {
	signedText := token.Raw[:strings.LastIndexByte(token.Raw, '.')]
	if a.provider != nil {
		return a.provider.verify(token, signedText)
	}
	if err := token.Method.Verify(signedText, token.Signature, []byte(a.cfg.JWTSecret)); err != nil {
		return time.Time{}, errInvalid.Because(err)
	}
	return time.Time{}, nil
}
