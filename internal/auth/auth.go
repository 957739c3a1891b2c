// Package auth finds out who is calling, from a JWT or an API key.
package auth

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"log/slog"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
)

// clockSkew is how far an identity provider's clock may be from ours.
const clockSkew = 5 * time.Second

// Config is who may call. Set at most one of JWKSURL and JWTSecret.
type Config struct {
	// Disabled makes everyone staff, with Anonymous's accounts and customers as their viewer.
	Disabled  bool
	Anonymous access.Caller

	JWKSURL, JWTSecret            string
	Issuer, Audience              string
	AccountsClaim, CustomersClaim string
	StaffScope, WriteScope        string
	APIKeys                       []string
}

// Authenticator verifies credentials.
type Authenticator struct {
	cfg     Config
	apiKeys [][sha256.Size]byte
	parser  *jwt.Parser
	keys    jwt.Keyfunc // nil if JWTs are not accepted
	jwks    *keySet
}

// New returns an authenticator, which keeps its keys up to date until ctx ends. It starts even if
// the provider is down.
func New(ctx context.Context, cfg Config, log *slog.Logger) (*Authenticator, error) {
	cfg.Anonymous.Staff, cfg.Anonymous.WritesAll = cfg.Disabled, cfg.Disabled
	a := &Authenticator{cfg: cfg}
	for _, key := range cfg.APIKeys {
		a.apiKeys = append(a.apiKeys, sha256.Sum256([]byte(key)))
	}
	algorithms := []string{"HS256"}
	switch {
	case cfg.JWKSURL != "":
		var err error
		if a.jwks, err = newKeySet(ctx, cfg.JWKSURL, log); err != nil {
			return nil, err
		}
		a.keys = a.jwks.find
		algorithms = []string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"}
	case cfg.JWTSecret != "":
		a.keys = func(*jwt.Token) (any, error) { return []byte(cfg.JWTSecret), nil }
	}
	a.parser = jwt.NewParser(jwt.WithValidMethods(algorithms), jwt.WithExpirationRequired(), jwt.WithIssuer(cfg.Issuer), jwt.WithLeeway(clockSkew))
	return a, nil
}

// Authenticate returns the caller behind an Authorization header.
func (a *Authenticator) Authenticate(header string) (*access.Caller, error) {
	if a.cfg.Disabled {
		return &a.cfg.Anonymous, nil
	}
	scheme, credential, _ := strings.Cut(header, " ")
	credential = strings.TrimSpace(credential)
	if !strings.EqualFold(scheme, "Bearer") || credential == "" {
		return nil, model.Errorf(model.Unauthenticated, `send a token in the header "Authorization: Bearer"`)
	}
	if a.isAPIKey(credential) {
		return &access.Caller{Subject: "api-key", Staff: true}, nil
	}
	refused := model.Errorf(model.Unauthenticated, "the token is not valid")
	if a.keys == nil {
		return nil, refused
	}
	given := claims{}
	_, err := a.parser.ParseWithClaims(credential, jwt.MapClaims(given), a.keys)
	switch {
	case errors.Is(err, jwt.ErrTokenExpired):
		return nil, model.Errorf(model.Unauthenticated, "the token has expired")
	case err != nil:
		return nil, refused.Because(err)
	case a.cfg.Audience != "" && !given.meantFor(a.cfg.Audience):
		return nil, refused.Because(jwt.ErrTokenInvalidAudience)
	}
	return given.caller(a.cfg), nil
}

// isAPIKey takes the same time whichever key matches, and however much of it.
func (a *Authenticator) isAPIKey(credential string) bool {
	given, matches := sha256.Sum256([]byte(credential)), 0
	for _, key := range a.apiKeys {
		matches |= subtle.ConstantTimeCompare(given[:], key[:])
	}
	return matches == 1
}

// Mint returns a token for the caller, signed with the shared secret.
func Mint(cfg Config, caller access.Caller, lifetime time.Duration) (string, error) {
	if cfg.JWTSecret == "" {
		return "", errors.New("AUTH_JWT_SECRET must be set to mint a token")
	}
	minted := jwt.MapClaims{"sub": caller.Subject, "iat": time.Now().Unix(), "exp": time.Now().Add(lifetime).Unix()}
	for name, value := range map[string]string{"iss": cfg.Issuer, "aud": cfg.Audience} {
		if value != "" {
			minted[name] = value
		}
	}
	for name, values := range map[string][]string{cfg.AccountsClaim: caller.Accounts, cfg.CustomersClaim: caller.Customers} {
		if len(values) > 0 {
			minted[name] = values
		}
	}
	var scopes []string
	if caller.Staff {
		scopes = append(scopes, cfg.StaffScope)
	}
	if caller.WritesOwn && cfg.WriteScope != "" {
		scopes = append(scopes, cfg.WriteScope)
	}
	if scopes != nil {
		minted["scope"] = strings.Join(scopes, " ")
	}
	return jwt.NewWithClaims(jwt.SigningMethodHS256, minted).SignedString([]byte(cfg.JWTSecret))
}
