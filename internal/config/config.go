// Package config reads the settings from the environment, and describes them for --help.
package config

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"
	"go.opentelemetry.io/otel/propagation"

	"billinggraph/internal/auth"
	"billinggraph/internal/engine/trusted"
	"billinggraph/internal/httpapi"
	"billinggraph/internal/ratelimit"
	"billinggraph/upstream/surecart"
	"billinggraph/upstream/zuora"
)

// Config is every setting, checked. Zuora is set up if it has a base URL, and SureCart if it has a token.
type Config struct {
	Addr string
	Demo bool

	Zuora            zuora.Config
	ZuoraLimits      Limits
	ZuoraTimeZone    *time.Location
	SureCart         surecart.Config
	SureCartLimits   Limits
	SureCartCacheTTL time.Duration
	WebhookSecret    string
	Mutations        bool

	Auth        auth.Config
	CallerRate  ratelimit.Rate
	CORSOrigins []string
	Trusted     *trusted.Documents

	RequestTimeout, CacheTTL  time.Duration
	ShutdownDelay             time.Duration
	Redis                     *redis.Options
	Playground, Introspection bool

	MetricsAddr string
	LogLevel    slog.Level
	// TraceProtocol is empty if no traces are exported.
	TraceProtocol string
	// TraceError is why no traces are exported although they were asked for. It does not stop the start.
	TraceError error
	// Propagator is nil unless OTEL_PROPAGATORS names one.
	Propagator propagation.TextMapPropagator

	// Warnings name the settings that are valid, but probably not what was meant.
	Warnings []string

	port string
}

// Limits bound the calls to one vendor.
type Limits struct {
	Concurrency int
	Rate        ratelimit.Rate
}

// Load reads the settings, and reports every one that is wrong. An empty one counts as not set.
func Load(getenv func(string) string) (*Config, error) {
	env := func(name string) string { return strings.TrimSpace(getenv(name)) }
	c, err := read(env)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(c.resolveVendors(env), c.resolveAuth(), c.resolveAddr(env), c.resolveTraces(env)); err != nil {
		return nil, err
	}
	c.resolveCacheTTL(env)
	c.checkWebhookSecrets()
	return c, nil
}

// LoadAuth reads only the AUTH_ settings, which are all that minting a token needs.
func LoadAuth(getenv func(string) string) (auth.Config, error) {
	c, err := readSome(getenv, func(name string) bool { return strings.HasPrefix(name, "AUTH_") })
	return c.Auth, err
}

// LoadAddr reads only ADDR and PORT. The host in the result may be empty.
func LoadAddr(getenv func(string) string) (string, error) {
	c, err := readSome(getenv, func(name string) bool { return name == "ADDR" || name == "PORT" })
	return cmp.Or(c.Addr, ":"+c.port), err
}

func readSome(getenv func(string) string, wanted func(name string) bool) (*Config, error) {
	return read(func(name string) string {
		if !wanted(name) {
			return ""
		}
		return strings.TrimSpace(getenv(name))
	})
}

// read parses each setting by itself. The resolve methods then check them against each other.
func read(env func(string) string) (*Config, error) {
	c := &Config{}
	var errs []error
	for _, group := range c.settings() {
		for _, s := range group.settings {
			text, source, err := lookup(env, s.name)
			if err == nil {
				err = c.apply(s, source, text)
			}
			if err != nil {
				errs = append(errs, fmt.Errorf("%s %w", source, err))
			}
		}
	}
	return c, errors.Join(errs...)
}

// apply parses a setting's text, or its default if the text is empty. Shell syntax in a secret is only
// a warning, because the secret may really have those characters.
func (c *Config) apply(s setting, source, text string) error {
	if err := checkShellSyntax(text); err != nil {
		if !slices.Contains(secrets, s.name) {
			return err
		}
		c.Warnings = append(c.Warnings, fmt.Sprintf("%s %v, unless the secret really is written so", source, err))
	}
	if err := checkNotPublic(text); err != nil {
		return err
	}
	if text = cmp.Or(text, s.fallback); text == "" {
		return nil
	}
	return s.set(text)
}

func (c *Config) resolveVendors(env func(string) string) error {
	z := c.Zuora
	hasOAuth := z.ClientID != "" || z.ClientSecret != ""
	hasZuora := z.BaseURL != "" || z.Token != "" || hasOAuth
	hasVendor := hasZuora || c.SureCart.Token != "" || env("SURECART_BASE_URL") != ""
	if env("DEMO") == "" {
		c.Demo = !hasVendor
	}
	if env("MUTATIONS") == "" {
		c.Mutations = c.Demo
	}
	switch {
	case c.Demo && hasVendor:
		return errors.New("DEMO cannot be mixed with real data: unset it, or the ZUORA_ and SURECART_ URLs and credentials")
	case !c.Demo && !hasVendor:
		return errors.New("DEMO is false and no vendor is set: set ZUORA_BASE_URL with its credentials, or SURECART_TOKEN")
	case hasZuora && z.BaseURL == "":
		return errors.New("ZUORA_BASE_URL must be set with Zuora's credentials, such as https://rest.na.zuora.com")
	case hasOAuth && z.Token != "":
		return errors.New("ZUORA_TOKEN cannot be set with ZUORA_CLIENT_ID and ZUORA_CLIENT_SECRET: choose one way")
	case hasZuora && z.Token == "" && (z.ClientID == "" || z.ClientSecret == ""):
		return errors.New("ZUORA_CLIENT_ID and ZUORA_CLIENT_SECRET must both be set with ZUORA_BASE_URL, or else ZUORA_TOKEN")
	case env("SURECART_BASE_URL") != "" && c.SureCart.Token == "":
		return errors.New("SURECART_TOKEN must be set with SURECART_BASE_URL")
	}
	return nil
}

// resolveCacheTTL warns of a long TTL without webhooks, because nothing else reports a change made in the store.
func (c *Config) resolveCacheTTL(env func(string) string) {
	if env("SURECART_CACHE_TTL") == "" {
		c.SureCartCacheTTL = c.CacheTTL
	}
	if hasSureCart := c.Demo || c.SureCart.Token != ""; hasSureCart && c.SureCartCacheTTL > time.Minute && c.WebhookSecret == "" {
		c.Warnings = append(c.Warnings, "SURECART_CACHE_TTL, by default CACHE_TTL, is over a minute and SURECART_WEBHOOK_SECRET is not set: "+
			"a change made in the store can take that long to show")
	}
}

func (c *Config) checkWebhookSecrets() {
	pieces := strings.Split(c.WebhookSecret, ",")
	if len(pieces) > 1 && slices.ContainsFunc(pieces, func(piece string) bool { return len(strings.TrimSpace(piece)) < httpapi.MinSecretLength }) {
		c.Warnings = append(c.Warnings, fmt.Sprintf(
			"SURECART_WEBHOOK_SECRET has a piece of under %d characters between its commas, which does not count as a secret", httpapi.MinSecretLength))
	}
}

func (c *Config) resolveAuth() error {
	a := &c.Auth
	hasAuth := a.JWKSURL != "" || a.JWTSecret != "" || len(a.APIKeys) > 0
	switch {
	case hasAuth && a.Disabled:
		return errors.New("AUTH_DISABLED cannot be true with AUTH_JWKS_URL, AUTH_JWT_SECRET or AUTH_API_KEYS: choose one")
	case a.JWKSURL != "" && a.JWTSecret != "":
		return errors.New("AUTH_JWKS_URL and AUTH_JWT_SECRET cannot both be set: choose one")
	case a.JWKSURL != "" && (a.Issuer == "" || a.Audience == ""):
		return errors.New("AUTH_ISSUER and AUTH_AUDIENCE must be set with AUTH_JWKS_URL, or tokens for the provider's other apps would work here")
	case !hasAuth && c.Demo:
		a.Disabled = true
	case !hasAuth && !a.Disabled:
		return errors.New("real billing data needs auth: set AUTH_JWKS_URL, AUTH_JWT_SECRET or AUTH_API_KEYS, or AUTH_DISABLED=true to let anyone see everything")
	}
	return nil
}

func (c *Config) resolveAddr(env func(string) string) error {
	if c.Addr == "" {
		host := ""
		if c.Demo || c.Auth.Disabled {
			host = "127.0.0.1"
		}
		c.Addr = net.JoinHostPort(host, c.port)
	}
	if c.Demo && env("DEMO") == "" && !httpapi.IsLoopback(c.Addr) {
		return errors.New("ADDR is not loopback and no vendor is set: set a vendor, or DEMO=true to serve made-up data there")
	}
	return nil
}
