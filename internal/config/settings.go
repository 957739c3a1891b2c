package config

import (
	"fmt"
	"io"
	"slices"

	"billinggraph/internal/ratelimit"
	"billinggraph/internal/telemetry"
)

type setting struct {
	name, fallback, help string
	set                  func(text string) error
}

type group struct {
	title    string
	settings []setting
}

// settings is the one list that Load, --help and docs/settings.md all come from.
func (c *Config) settings() []group {
	protocol := oneOf(telemetry.ProtocolHTTP, telemetry.ProtocolGRPC)
	return []group{
		{"Server", []setting{
			{"ADDR", "", "Host and port to listen on. Without it: PORT on all interfaces, or on loopback in the demo and with auth disabled.", into(&c.Addr, address)},
			{"PORT", "8080", "The port to listen on when ADDR is not set.", into(&c.port, port)},
			{"DEMO", "", "Serve made-up data. On by default when no vendor is set, but if ADDR is not loopback you must set DEMO=true.", into(&c.Demo, boolean)},
			{"REQUEST_TIMEOUT", "15s", "The longest that an operation may take.", into(&c.RequestTimeout, positiveDuration)},
			{"SHUTDOWN_DELAY", "0s", "How long to go on serving after SIGTERM, with /readyz at 503.", into(&c.ShutdownDelay, duration)},
			{"CACHE_TTL", "10s", "How long reads and responses are cached, or 0s. SURECART_CACHE_TTL overrides it, and Zuora account ids are kept for an hour.", into(&c.CacheTTL, duration)},
			{"REDIS_URL", "", "The redis://, rediss://, valkey:// or valkeys:// URL through which replicas share the cache and the rate limits.", into(&c.Redis, redisURL)},
			{"CORS_ORIGINS", "", "Origins whose pages may call the API, with commas between them, or *.", into(&c.CORSOrigins, listOf(origin))},
			{"PLAYGROUND", "true", "Serve the playground at /.", into(&c.Playground, boolean)},
			{"INTROSPECTION", "true", "Allow introspection and serve /schema.graphql.", into(&c.Introspection, boolean)},
		}},
		{"Zuora", []setting{
			{"ZUORA_BASE_URL", "", "The REST host of your tenant, such as https://rest.na.zuora.com.", into(&c.Zuora.BaseURL, baseURL)},
			{"ZUORA_CLIENT_ID", "", "The id of an OAuth client.", into(&c.Zuora.ClientID, line)},
			{"ZUORA_CLIENT_SECRET", "", "The secret of that client.", into(&c.Zuora.ClientSecret, line)},
			{"ZUORA_TOKEN", "", "A fixed bearer token, in place of an OAuth client.", into(&c.Zuora.Token, bearer)},
			{"ZUORA_ENTITY_ID", "", "Sent as Zuora-Entity-Ids, for a multi-entity tenant.", into(&c.Zuora.EntityID, line)},
			{"ZUORA_ORG_IDS", "", "Sent as Zuora-Org-Ids, with commas between them, for a multi-org tenant.", into(&c.Zuora.OrgIDs, commaList)},
			{"ZUORA_VERSION", "2025-08-12", "Sent as Zuora-Version.", into(&c.Zuora.Version, line)},
			{"ZUORA_COMMITMENTS_PATH", "", "/commitments or /v1/commitments. Detected if not set.", into(&c.Zuora.CommitmentsPath, path("/commitments", "/v1/commitments"))},
			{"ZUORA_BALANCE_PATH", "", "balancepreview or balance. Detected if not set.", into(&c.Zuora.BalancePath, path("balancepreview", "balance"))},
			{"ZUORA_TIME_ZONE", "UTC", "The tenant's time zone, such as America/Los_Angeles. It tells which day is today.", into(&c.ZuoraTimeZone, timeZone)},
			{"ZUORA_CONCURRENCY", "20", "The most calls at once in each of Zuora's two pools, for each replica. Fewer are made if Zuora has less room.", into(&c.ZuoraLimits.Concurrency, count)},
			{"ZUORA_RATE_LIMIT", "15000/1m", "Calls in any window of that length, or off. A sandbox needs less.", into(&c.ZuoraLimits.Rate, ratelimit.ParseRate)},
		}},
		{"SureCart", []setting{
			{"SURECART_TOKEN", "", "The store's secret API key.", into(&c.SureCart.Token, bearer)},
			{"SURECART_BASE_URL", "https://api.surecart.com", "The API's host.", into(&c.SureCart.BaseURL, baseURL)},
			{"SURECART_CONCURRENCY", "10", "Calls at once, for each replica.", into(&c.SureCartLimits.Concurrency, count)},
			{"SURECART_RATE_LIMIT", "140/10s", "Calls in any window of that length, or off.", into(&c.SureCartLimits.Rate, ratelimit.ParseRate)},
			{"SURECART_CACHE_TTL", "", "How long SureCart's reads are cached; CACHE_TTL if not set. With webhooks it can be minutes.", into(&c.SureCartCacheTTL, duration)},
			{"MUTATIONS", "false", "Let customers cancel and resume; true in the demo. Writes have never been tried on a live store.", into(&c.Mutations, boolean)},
			{"SURECART_WEBHOOK_SECRET", "", "The signing secret that turns on /webhooks/surecart, or several with commas between them.", into(&c.WebhookSecret, line)},
		}},
		{"Callers", []setting{
			{"AUTH_JWKS_URL", "", "Where your identity provider publishes its keys.", into(&c.Auth.JWKSURL, webURL)},
			{"AUTH_JWT_SECRET", "", "A shared HS256 secret of 32 characters or more, in place of AUTH_JWKS_URL.", into(&c.Auth.JWTSecret, secret)},
			{"AUTH_ISSUER", "", "The iss that tokens must have. Required with AUTH_JWKS_URL.", into(&c.Auth.Issuer, line)},
			{"AUTH_AUDIENCE", "", "The aud that tokens must have, or several with commas between them. Required with AUTH_JWKS_URL.", into(&c.Auth.Audience, line)},
			{"AUTH_ACCOUNTS_CLAIM", "zuora_accounts", "The claim that names a caller's Zuora account numbers.", into(&c.Auth.AccountsClaim, line)},
			{"AUTH_CUSTOMERS_CLAIM", "surecart_customers", "The claim that names a caller's SureCart customer ids.", into(&c.Auth.CustomersClaim, line)},
			{"AUTH_STAFF_CLAIM", "scope,scp", "The claims that hold the staff and write scopes, such as roles, with commas between them.", into(&c.Auth.StaffClaims, claimNames)},
			{"AUTH_STAFF_SCOPE", "billing:read:all", "The scope, role or group that sees everything.", into(&c.Auth.StaffScope, word)},
			{"AUTH_WRITE_SCOPE", "", "A scope that a token must also have to cancel or resume.", into(&c.Auth.WriteScope, word)},
			{"AUTH_API_KEYS", "", "Keys that see everything, each of 32 characters or more, with commas between them.", into(&c.Auth.APIKeys, apiKeys)},
			{"AUTH_DISABLED", "false", "Let anyone see everything.", into(&c.Auth.Disabled, boolean)},
			{"CALLER_RATE_LIMIT", "300/1m", "Operations for each caller who is not staff, or off.", into(&c.CallerRate, ratelimit.ParseRate)},
			{"TRUSTED_DOCUMENTS", "", "An Apollo or Relay manifest file. Callers who are not staff may run only these.", into(&c.Trusted, manifest)},
		}},
		{"Observability", []setting{
			{"LOG_LEVEL", "info", "debug, info, warn or error.", into(&c.LogLevel, logLevel)},
			{"METRICS_ADDR", "", "Host and port on which to serve /metrics.", into(&c.MetricsAddr, address)},
			{"OTEL_EXPORTER_OTLP_ENDPOINT", "", "Where to send traces. The other standard OTEL_ variables apply too.", into(new(string), webURL)},
			{"OTEL_EXPORTER_OTLP_PROTOCOL", telemetry.ProtocolHTTP, "http/protobuf or grpc.", into(&c.TraceProtocol, protocol)},
			{"OTEL_EXPORTER_OTLP_TRACES_PROTOCOL", "", "Overrides OTEL_EXPORTER_OTLP_PROTOCOL.", into(&c.TraceProtocol, protocol)},
			{"OTEL_TRACES_EXPORTER", "", "otlp, or none to send no traces.", into(new(string), oneOf("otlp", "none"))},
		}},
	}
}

// WriteHelp lists the settings for a terminal.
func WriteHelp(w io.Writer) {
	for _, g := range new(Config).settings() {
		_, _ = fmt.Fprintf(w, "\n%s settings:\n", g.title)
		for _, s := range g.settings {
			name := s.name
			if s.fallback != "" {
				name += "=" + s.fallback
			}
			if slices.Contains(secrets, s.name) {
				name += ", or " + s.name + fileSuffix
			}
			_, _ = fmt.Fprintf(w, "  %s\n        %s\n", name, s.help)
		}
	}
}
