package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// validValue returns a value that the setting accepts, so that only what is put around it can be at fault.
func validValue(t *testing.T, s setting) string {
	candidates := []string{
		cmp.Or(s.fallback, key), "https://host.example.org", "redis://host.example.org", "127.0.0.1:9099", "true", "45s",
		"/v1/commitments", "balancepreview", "grpc", "otlp", fileWith(t, `{"id": "{__typename}"}`),
	}
	i := slices.IndexFunc(candidates, func(text string) bool { return s.set(text) == nil })
	if i < 0 {
		t.Fatalf("add a value that %s accepts to the candidates", s.name)
	}
	return candidates[i]
}

func TestNoSettingTakesQuotesOrACommentInSilence(t *testing.T) {
	const remark = "explained at some length for the next reader"
	// The value says whether a secret may start the server with a warning.
	forms := map[string]bool{
		`"VALUE"`: true, `'VALUE'`: true, `“VALUE”`: true, `"VALUE`: true, "${VALUE}": true,
		"VALUE # REMARK": true, "VALUE\t#REMARK": true, "VALUE# REMARK": true, `"VALUE" # REMARK`: true,
		"# REMARK": false, "#REMARK": false, "# VALUE": false, `"" # REMARK`: false, `"# REMARK"`: false,
		strings.Repeat("#", 40): false, `""`: false, `''`: false,
	}
	for _, g := range new(Config).settings() {
		for _, s := range g.settings {
			value, isSecret := validValue(t, s), slices.Contains(secrets, s.name)
			for form, mayWarn := range forms {
				written := strings.NewReplacer("VALUE", value, "REMARK", remark)
				sources := map[string]string{s.name: written.Replace(form)}
				if isSecret {
					sources[s.name+fileSuffix] = fileWith(t, written.Replace(form))
				}
				for source, text := range sources {
					c, err := read(func(name string) string { return map[string]string{source: text}[name] })
					said := fmt.Sprint(err)
					if err == nil && isSecret && mayWarn {
						said = strings.Join(c.Warnings, "\n")
					}
					if !strings.HasPrefix(said, source+" ") || strings.Contains(said, value) || strings.Contains(said, remark) {
						t.Errorf("%s=%s gives %q", source, form, said)
					}
				}
			}
		}
	}
}

func TestNoPartOfACommentBecomesAnAPIKey(t *testing.T) {
	const remark = "optional keys for the staff tools here"
	for _, keys := range []string{"# " + remark, key + ", # " + remark, key + " # ours, " + remark, key + "\n# " + remark, key + "\n#" + strings.Repeat("-", 40)} {
		for _, settings := range []string{"AUTH_API_KEYS=" + keys, "AUTH_API_KEYS_FILE=" + fileWith(t, keys)} {
			if _, err := load(settings); err == nil || !strings.Contains(err.Error(), "comment") {
				t.Errorf("%q gives %v", keys, err)
			}
		}
	}
}

func TestASecretThatOnlyLooksQuotedOrCommentedKeepsItsMeaning(t *testing.T) {
	for secret, warnings := range map[string]int{`"` + key + `"`: 2, "#" + key: 2, key + " #1": 2, key + "#x": 0, "it's " + key: 0} {
		c, err := load("AUTH_JWT_SECRET=" + secret + ";AUTH_API_KEYS=" + key + "," + secret)
		if err != nil || c.Auth.JWTSecret != secret || !slices.Contains(c.Auth.APIKeys, secret) || len(c.Warnings) != warnings {
			t.Errorf("%s gives %+v, %v", secret, c, err)
		}
	}
}

func TestShellSyntaxIsFoundInListsPathsAndOpenTelemetrysOwnVariables(t *testing.T) {
	for _, setting := range []string{
		`AUTH_AUDIENCE=web, "mobile", tv`, `AUTH_AUDIENCE=["web"]`, `AUTH_STAFF_CLAIM=roles,#groups`, `SURECART_TOKEN_FILE="` + fileWith(t, key) + `"`,
		`OTEL_SDK_DISABLED="true"`, "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=# none yet",
	} {
		name, _, _ := strings.Cut(setting, "=")
		if _, err := load(setting); err == nil || !strings.HasPrefix(err.Error(), name+" ") {
			t.Errorf("%s gives %v", setting, err)
		}
	}
	if _, err := load("AUTH_ACCOUNTS_CLAIM=https://example.com/claims#accounts;AUTH_STAFF_SCOPE=owner's"); err != nil {
		t.Error(err)
	}
}
