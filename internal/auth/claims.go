package auth

import (
	"fmt"
	"slices"
	"strings"

	"billinggraph/internal/access"
)

// claims are those of a verified token. Each provider shapes them in its own way.
type claims map[string]any

// strings returns a claim that is a string or a list of them. Anything else names nothing. The name
// is first taken whole, since it may be a URL, and then as a path of nested objects.
func (c claims) strings(name string) []string {
	value, ok := c[name]
	if outer, inner, isPath := strings.Cut(name, "."); !ok && isPath {
		nested, _ := c[outer].(map[string]any)
		return claims(nested).strings(inner)
	}
	items, isList := value.([]any)
	if !isList {
		items = []any{value}
	}
	var texts []string
	for _, item := range items {
		if text, ok := item.(string); ok {
			texts = append(texts, text)
		}
	}
	return texts
}

// meantFor also accepts Cognito's access tokens, which have no audience but name their client.
func (c claims) meantFor(audience string) bool {
	if c["aud"] == nil && c["token_use"] == "access" {
		return c["client_id"] == audience
	}
	return slices.Contains(c.strings("aud"), audience)
}

func (c claims) caller(cfg Config) *access.Caller {
	caller := access.Owning(c.strings(cfg.AccountsClaim), c.strings(cfg.CustomersClaim))
	scopes := strings.Fields(strings.Join(slices.Concat(c.strings("scope"), c.strings("scp")), " "))
	caller.Staff = slices.Contains(scopes, cfg.StaffScope)
	caller.WritesOwn = cfg.WriteScope == "" || slices.Contains(scopes, cfg.WriteScope)
	if caller.Subject, _ = c["sub"].(string); caller.Subject == "" {
		caller.Subject = fmt.Sprintf("%t %q %q", caller.Staff, caller.Accounts, caller.Customers)
	}
	return &caller
}
