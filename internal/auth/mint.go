package auth

import (
	"errors"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"billinggraph/internal/access"
)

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
	if len(caller.Accounts) > 0 {
		minted[cfg.AccountsClaim] = caller.Accounts
	}
	if len(caller.Customers) > 0 {
		minted[cfg.CustomersClaim] = caller.Customers
	}
	var scopes []string
	if caller.Staff {
		scopes = append(scopes, cfg.StaffScope)
	}
	if caller.WritesOwn && cfg.WriteScope != "" {
		scopes = append(scopes, cfg.WriteScope)
	}
	if scopes != nil {
		minted[cfg.StaffClaims[0]] = strings.Join(scopes, " ")
	}
	return jwt.NewWithClaims(jwt.SigningMethodHS256, minted).SignedString([]byte(cfg.JWTSecret))
}
