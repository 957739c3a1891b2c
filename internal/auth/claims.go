package auth

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"billinggraph/internal/access"
)

// claims are those of a token. Each provider lays them out in its own way.
type claims map[string]any

// value returns a claim, or nil. The name is first taken whole, since it may be a URL, and then as a
// path of nested objects, whose own names may have dots. A JSON list in a string is returned as a
// list, because Cognito's attributes can hold only strings.
func (c claims) value(name string) any {
	value := c[name]
	for i := 0; i < len(name) && value == nil; i++ {
		if nested, ok := c[name[:i]].(map[string]any); ok && name[i] == '.' {
			value = claims(nested).value(name[i+1:])
		}
	}
	var list []any
	if text, ok := value.(string); ok && strings.Contains(text, "[") && json.Unmarshal([]byte(text), &list) == nil {
		return list
	}
	return value
}

// stringsIn returns a string, or the strings in a list. Anything else has none.
func stringsIn(value any) []string {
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

// isScopeClaim reports whether a claim is OAuth's own, in which spaces separate the scopes.
func isScopeClaim(name string) bool { return name == "scope" || name == "scp" }

// scopes returns the scopes, roles or groups in these claims. The items in a list of roles or groups
// are not split at spaces, or the group "former admin" would count as "admin".
func (c claims) scopes(names []string) (scopes []string) {
	for _, name := range names {
		value := c.value(name)
		items := stringsIn(value)
		if _, isList := value.([]any); !isList || isScopeClaim(name) {
			items = strings.Fields(strings.Join(items, " "))
		}
		scopes = append(scopes, items...)
	}
	return scopes
}

// hasAudience reports whether the token is for one of these audiences. A Cognito access token has no
// aud, so its client stands in.
func (c claims) hasAudience(accepted []string) bool {
	audience := c["aud"]
	if audience == nil && c["token_use"] == "access" {
		audience = c["client_id"]
	}
	return slices.ContainsFunc(stringsIn(audience), func(name string) bool { return slices.Contains(accepted, name) })
}

func (c claims) caller(cfg Config) *access.Caller {
	caller := access.Owning(stringsIn(c.value(cfg.AccountsClaim)), stringsIn(c.value(cfg.CustomersClaim)))
	scopes := c.scopes(cfg.StaffClaims)
	caller.Staff = slices.Contains(scopes, cfg.StaffScope)
	caller.WritesOwn = cfg.WriteScope == "" || slices.Contains(scopes, cfg.WriteScope)
	if caller.Subject, _ = c["sub"].(string); caller.Subject == "" {
		caller.Subject = fmt.Sprintf("%t %q %q", caller.Staff, caller.Accounts, caller.Customers)
	}
	return &caller
}
