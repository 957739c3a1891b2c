package config

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/ratelimit"
)

const (
	key  = "0123456789abcdef0123456789abcdef"
	live = "SURECART_TOKEN=t;AUTH_API_KEYS=" + key
)

func load(settings string) (*Config, error) {
	env := map[string]string{}
	for setting := range strings.SplitSeq(settings, ";") {
		name, value, _ := strings.Cut(setting, "=")
		env[name] = value
	}
	return Load(func(name string) string { return env[name] })
}

func TestAWrongSettingIsNamedAndItsValueIsNot(t *testing.T) {
	for _, setting := range []string{
		"ADDR=8080", "PORT=eighty", "DEMO=maybe", "REQUEST_TIMEOUT=15", "REQUEST_TIMEOUT=0m", "CACHE_TTL=-1s", "REDIS_URL=http://:hunter2@host",
		"CORS_ORIGINS=app.example.org", "CORS_ORIGINS=https://a.example.org/path", "ZUORA_BASE_URL=rest.zuora.com", "ZUORA_BASE_URL=https://me:hunter2@host",
		"ZUORA_COMMITMENTS_PATH=/v2", "ZUORA_BALANCE_PATH=preview2", "ZUORA_CONCURRENCY=-3", "ZUORA_RATE_LIMIT=900", "SURECART_RATE_LIMIT=0/1s", "SURECART_TOKEN=two\nlines",
		"AUTH_JWT_SECRET=hunter2", "AUTH_API_KEYS=" + key + ",hunter2", "CALLER_RATE_LIMIT=lots",
		"SHUTDOWN_DELAY=5", "SURECART_CACHE_TTL=-1s", "MUTATIONS=perhaps", "ZUORA_TIME_ZONE=Pacific Time", "AUTH_STAFF_CLAIM=,,,,,", "AUTH_WRITE_SCOPE=two words",
		"SURECART_TOKEN_FILE=hunter2", "TRUSTED_DOCUMENTS=hunter2", "LOG_LEVEL=loud", "METRICS_ADDR=9090", "OTEL_EXPORTER_OTLP_PROTOCOL=http/json",
	} {
		name, value, _ := strings.Cut(setting, "=")
		if _, err := load(setting); err == nil || !strings.HasPrefix(err.Error(), name+" ") || strings.Contains(err.Error(), "hunter2") || len(value) > 4 && strings.Contains(err.Error(), value) {
			t.Errorf("%s gives %v", setting, err)
		}
	}
}

func TestSettingsThatDoNotGoTogetherStopTheStart(t *testing.T) {
	for settings, named := range map[string]string{
		"SURECART_TOKEN=t":                                "AUTH_DISABLED=true",
		"DEMO=true;" + live:                               "DEMO",
		"DEMO=false":                                      "SURECART_TOKEN",
		"ADDR=:8080":                                      "DEMO=true",
		"ZUORA_TOKEN=t":                                   "ZUORA_BASE_URL",
		"ZUORA_BASE_URL=https://z":                        "ZUORA_CLIENT_ID",
		"SURECART_BASE_URL=https://s":                     "SURECART_TOKEN",
		"AUTH_DISABLED=true;" + live:                      "AUTH_DISABLED",
		"AUTH_JWKS_URL=https://id;AUTH_ISSUER=i":          "AUTH_AUDIENCE",
		"TRUSTED_DOCUMENTS=no-such-file":                  "TRUSTED_DOCUMENTS",
		"AUTH_JWKS_URL=https://id;AUTH_JWT_SECRET=" + key: "AUTH_JWT_SECRET",
		"ZUORA_BASE_URL=https://z;ZUORA_TOKEN=t;ZUORA_CLIENT_ID=i": "ZUORA_TOKEN",
	} {
		if _, err := load(settings); err == nil || !strings.Contains(err.Error(), named) {
			t.Errorf("%s gives %v", settings, err)
		}
	}
}

func TestOnlyAServerWithAuthListensBeyondLoopbackByDefault(t *testing.T) {
	for settings, want := range map[string]string{
		"": "127.0.0.1:8080 demo open", "PORT=9000;AUTH_JWT_SECRET=" + key: "127.0.0.1:9000 demo", "DEMO=true;ADDR=:80": ":80 demo open",
		"SURECART_TOKEN=t;AUTH_DISABLED=true": "127.0.0.1:8080 open", live: ":8080", "PORT=1;ADDR=[::1]:2;" + live: "[::1]:2",
	} {
		c, err := load(settings)
		if err != nil {
			t.Fatal(err)
		}
		if got := c.Addr + map[bool]string{true: " demo"}[c.Demo] + map[bool]string{true: " open"}[c.Auth.Disabled]; got != want {
			t.Errorf("%s gives %q, want %q", settings, got, want)
		}
	}
}

func TestWhatPeopleReallyTypeIsForgiven(t *testing.T) {
	c, err := load("ZUORA_BASE_URL=https://z/gateway/v1/;ZUORA_TOKEN=Bearer t\n;ZUORA_COMMITMENTS_PATH=v1/commitments/;SURECART_TOKEN= s\r\n;SURECART_BASE_URL=https://s/;" +
		"AUTH_API_KEYS= " + key + " , x" + key + ",;SURECART_RATE_LIMIT=10 / s;CALLER_RATE_LIMIT=OFF;CACHE_TTL=0;LOG_LEVEL=WARNING")
	if err != nil {
		t.Fatal(err)
	}
	got := []any{c.Zuora.BaseURL, c.Zuora.Token, c.Zuora.CommitmentsPath, c.SureCart.Token, c.SureCart.BaseURL, strings.Join(c.Auth.APIKeys, "|"), c.SureCartLimits.Rate, c.CallerRate, c.CacheTTL, c.LogLevel.String()}
	want := []any{"https://z/gateway", "t", "/v1/commitments", "s", "https://s", key + "|x" + key, ratelimit.Rate{Count: 10, Per: time.Second}, ratelimit.Rate{}, time.Duration(0), "WARN"}
	if !slices.Equal(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestTheSettingsPageListsEverySettingAsTheCodeDoes(t *testing.T) {
	page, err := os.ReadFile("../../docs/settings.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, g := range new(Config).settings() {
		for _, s := range g.settings {
			if row := fmt.Sprintf("| `%s` | %s | %s |", s.name, s.fallback, s.help); !strings.Contains(string(page), row) {
				t.Errorf("docs/settings.md lacks the row\n%s", row)
			}
		}
	}
}

func TestARedisPasswordThatIsNotEncodedStopsTheStart(t *testing.T) {
	for _, password := range []string{"1234#x", "1234?x", "1234/x", "12%x", "1234?db=1&client_name=x"} {
		if _, err := load("REDIS_URL=redis://:" + password + "@host"); err == nil || !strings.Contains(err.Error(), "encode the password") {
			t.Errorf("%s gives %v", password, err)
		}
	}
	if c, err := load("REDIS_URL=rediss://:1234%23x@host"); err != nil || c.Redis.Password != "1234#x" || c.Redis.Addr != "host:6379" {
		t.Errorf("got %+v, %v", c, err)
	}
}

func fileWith(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "secret")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestASecretIsReadFromAFileAsEditorsWriteIt(t *testing.T) {
	for _, content := range []string{"ab", "ab\n", " ab\r\n", "\uFEFFab\n", "\xff\xfea\x00b\x00\r\x00\n\x00", "\xfe\xff\x00a\x00b"} {
		c, err := load("SURECART_TOKEN_FILE=" + fileWith(t, content) + ";AUTH_API_KEYS_FILE=" + fileWith(t, key+"\r\nx"+key+"\n"))
		if err != nil || c.SureCart.Token != "ab" || c.Demo || !slices.Equal(c.Auth.APIKeys, []string{key, "x" + key}) {
			t.Errorf("%q gives %+v, %v", content, c, err)
		}
	}
	for content, problem := range map[string]string{"": "empty", "\n": "empty", "a\x00b\x00": "UTF-8", "a\nb": "", strings.Repeat("a", 1<<17): "too large"} {
		_, err := load("AUTH_DISABLED=true;SURECART_TOKEN_FILE=" + fileWith(t, content))
		if err == nil || !strings.HasPrefix(err.Error(), "SURECART_TOKEN_FILE ") || !strings.Contains(err.Error(), problem) {
			t.Errorf("%.20q gives %v", content, err)
		}
	}
}

func TestEverySecretMayComeFromAFileButNotFromBoth(t *testing.T) {
	for _, g := range new(Config).settings() {
		for _, s := range g.settings {
			if !slices.ContainsFunc([]string{"SECRET", "TOKEN", "KEYS", "REDIS"}, func(word string) bool { return strings.Contains(s.name, word) }) {
				continue
			}
			if _, err := load(s.name + "=" + key + ";" + s.name + "_FILE=" + fileWith(t, key)); err == nil || !strings.Contains(err.Error(), "cannot both be set") {
				t.Errorf("%s gives %v", s.name, err)
			}
		}
	}
}

func TestMutationsAreOnByDefaultOnlyInTheDemo(t *testing.T) {
	for settings, want := range map[string]bool{"": true, "MUTATIONS=false": false, live: false, "MUTATIONS=true;" + live: true} {
		if c, err := load(settings); err != nil || c.Mutations != want {
			t.Errorf("%s gives %+v, %v", settings, c, err)
		}
	}
}

func TestSureCartsCacheTTLFollowsCacheTTLAndALongOneNeedsWebhooks(t *testing.T) {
	for settings, want := range map[string]struct {
		ttl      time.Duration
		warnings int
	}{
		"":                      {10 * time.Second, 0},
		"CACHE_TTL=1h":          {time.Hour, 1},
		"CACHE_TTL=3s":          {3 * time.Second, 0},
		"SURECART_CACHE_TTL=0s": {0, 0},
		"SURECART_CACHE_TTL=1m": {time.Minute, 0},
		"SURECART_CACHE_TTL=5m": {5 * time.Minute, 1},
		"SURECART_CACHE_TTL=5m;SURECART_WEBHOOK_SECRET=s": {5 * time.Minute, 0},
	} {
		if c, err := load(settings); err != nil || c.SureCartCacheTTL != want.ttl || len(c.Warnings) != want.warnings {
			t.Errorf("%s gives %+v, %v", settings, c, err)
		}
	}
}
