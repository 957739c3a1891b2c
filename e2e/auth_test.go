package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

const viewer = `{viewer{isStaff accounts{number}}}`

func TestOnlyAValidCredentialGetsIn(t *testing.T) {
	p := newProvider(t)
	w := start(t, p.settings)
	stranger, _ := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	publicKey, _ := p.key.PublicKey.Bytes()
	for name, credential := range map[string]header{
		"none":                   {"Authorization": ""},
		"another scheme":         {"Authorization": "Basic " + apiKey},
		"part of a key":          {"Authorization": "Bearer " + apiKey[:len(apiKey)-1]},
		"expired":                p.token(vars{"exp": time.Now().Add(-time.Minute).Unix()}),
		"no expiry":              p.token(vars{"exp": nil}),
		"not yet valid":          p.token(vars{"nbf": time.Now().Add(10 * time.Minute).Unix()}),
		"another issuer":         p.token(vars{"iss": "https://evil.example.com/"}),
		"no issuer":              p.token(vars{"iss": nil}),
		"another audience":       p.token(vars{"aud": []string{"mail"}}),
		"no audience":            p.token(vars{"aud": nil}),
		"another Cognito client": p.token(vars{"aud": nil, "token_use": "access", "client_id": "mail"}),
		"another key":            p.signed(jwt.SigningMethodES256, stranger, nil),
		"no signature":           p.signed(jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, nil),
		"the public key as HMAC": p.signed(jwt.SigningMethodHS256, publicKey, nil),
	} {
		if a := w.query(viewer, credential).fails("UNAUTHENTICATED"); a.status != http.StatusUnauthorized || a.header.Get("WWW-Authenticate") != "Bearer" {
			t.Errorf("%s: %v", name, a)
		}
	}
	w.query(viewer, p.token(vars{"aud": []string{"mail", "billing"}})).is(`{"viewer":{"isStaff":false,"accounts":[]}}`)
	w.query(viewer, header{"Authorization": "bearer " + apiKey}).is(`{"viewer":{"isStaff":true,"accounts":[]}}`)

	shared := start(t)
	shared.query(viewer, p.signed(jwt.SigningMethodHS256, []byte(jwtSecret), nil)).ok()
	shared.query(viewer, p.signed(jwt.SigningMethodHS512, []byte(jwtSecret), nil)).fails("UNAUTHENTICATED")
	shared.replica(env{"AUTH_JWT_SECRET": ""}).query(viewer, p.signed(jwt.SigningMethodHS256, []byte(""), nil)).fails("UNAUTHENTICATED")
}

func TestClaimsFitEachProvider(t *testing.T) {
	p := newProvider(t)
	for claim, claims := range map[string]vars{
		"https://example.com/accounts": {"https://example.com/accounts": []any{"A-1", 7, "", nil, "A-1"}},
		"custom:accounts":              {"custom:accounts": "A-1", "aud": nil, "token_use": "access", "client_id": "billing"},
		"billing.accounts":             {"billing": vars{"accounts": []string{" A-1 "}}},
	} {
		start(t, p.settings, env{"AUTH_ACCOUNTS_CLAIM": claim}).query(viewer, p.token(claims)).is(`{"viewer":{"isStaff":false,"accounts":[{"number":"A-1"}]}}`)
	}
	w := start(t, p.settings)
	for _, c := range []struct {
		claims vars
		staff  string
	}{
		{vars{"scope": "openid billing:read:all"}, "true"}, {vars{"scp": []string{"billing:read:all"}}, "true"},
		{vars{"scope": "billing:read:allowance xbilling:read:all"}, "false"}, {vars{"roles": "billing:read:all", "scope": true}, "false"},
	} {
		w.query(viewer, p.token(c.claims)).ok().want("viewer.isStaff", c.staff)
	}
}

func TestTheAudienceMayBeAList(t *testing.T) {
	p := newProvider(t)
	w := start(t, p.settings, env{"AUTH_AUDIENCE": "web, mobile"})
	for _, claims := range []vars{{"aud": "web"}, {"aud": []string{"x", "mobile"}}, {"aud": "web, mobile"}, {"aud": nil, "token_use": "access", "client_id": "mobile"}} {
		w.query(viewer, p.token(claims)).ok()
	}
	for _, audience := range []string{"billing", "", "web,"} {
		w.query(viewer, p.token(vars{"aud": audience})).fails("UNAUTHENTICATED")
	}
}

func TestTheStaffAndWriteScopesAreReadFromTheStaffClaim(t *testing.T) {
	p := newProvider(t)
	for claim, wrap := range map[string]func(any) vars{
		"roles":              func(roles any) vars { return vars{"roles": roles} },
		"cognito:groups":     func(roles any) vars { return vars{"cognito:groups": roles} },
		"realm_access.roles": func(roles any) vars { return vars{"realm_access": vars{"roles": roles}} },
	} {
		w := start(t, p.settings, writable, env{"AUTH_STAFF_CLAIM": claim, "AUTH_STAFF_SCOPE": "admin", "AUTH_WRITE_SCOPE": "payer"})
		for _, roles := range []any{[]string{"x", "admin"}, "admin", `["admin"]`} {
			w.query(viewer, p.token(wrap(roles))).ok().want("viewer.isStaff", "true")
		}
		for _, claims := range []vars{wrap([]string{"former admin"}), {"scope": "admin"}} {
			w.query(viewer, p.token(claims)).ok().want("viewer.isStaff", "false")
		}
		s := w.subscriptions("acme", 1, 1)[0]
		for role, allowed := range map[string]string{"payer": "true", "reader": "false"} {
			claims := wrap([]string{role})
			claims["surecart_customers"], claims["scope"] = s.CustomerID, "payer"
			w.query(`{s:subscription(id:"`+s.ID+`"){canCancel{allowed}}}`, p.token(claims)).ok().want("s.canCancel.allowed", allowed)
		}
	}
}

func TestAClaimMayBeAJSONListInAString(t *testing.T) {
	p := newProvider(t)
	w := start(t, p.settings)
	for claim, want := range map[string][]string{`["A-1","A-2"]`: {"A-1", "A-2"}, `[ "A-1" ]`: {"A-1"}, `[]`: nil} {
		for _, text := range []string{claim, " " + claim + " "} {
			w.query(viewer, p.token(vars{"zuora_accounts": text})).ok().want("viewer.accounts.number", want...)
		}
	}
}

func TestNotBeforeHasAMinutesLeewayAndExpiryDoesNot(t *testing.T) {
	p := newProvider(t)
	w := start(t, p.settings)
	soon := time.Now().Add(30 * time.Second).Unix()
	w.query(viewer, p.token(vars{"nbf": soon, "iat": soon})).ok()
	w.query(viewer, p.token(vars{"exp": time.Now().Add(-30 * time.Second).Unix()})).fails("UNAUTHENTICATED", "expired")
}

func TestEachCallerButStaffHasARateLimitOfTheirOwn(t *testing.T) {
	w := start(t, cached, env{"CALLER_RATE_LIMIT": "3/1h"})
	for range 3 {
		w.query(viewer, w.as("acme")).ok()
	}
	a := w.query(viewer, w.as("acme")).wantStatus(http.StatusTooManyRequests).fails("RATE_LIMITED")
	if wait := a.Errors[0].Extensions.RetryAfterSeconds; wait < 1000 || wait > 1200 || a.header.Get("Retry-After") != toJSON(wait) {
		t.Errorf("want about 1200 seconds in both places: %v %v", a.header, a)
	}
	w.query(viewer, w.as("other")).ok()
	for range 5 {
		w.query(viewer).ok()
	}
}

func TestWithAuthDisabledOnLoopbackForeignHostsAreRefused(t *testing.T) {
	w := start(t, env{"AUTH_DISABLED": "true", "AUTH_API_KEYS": "", "AUTH_JWT_SECRET": ""})
	for host, status := range map[string]int{"localhost:8080": 200, "[::1]:80": 200, "127.0.0.1": 200, "evil.example.com": 403, "localhost.example.com:8080": 403} {
		w.query(viewer, header{"Host": host, "Authorization": ""}).wantStatus(status)
	}
	w.replica(env{"ADDR": ":8080"}).query(viewer, header{"Host": "billing.example.com"}).ok()
}

func TestCORSIsClosedUnlessSet(t *testing.T) {
	const app = "https://app.example.com"
	allowed := func(w *world, origin string) string {
		preflight := header{"Origin": origin, "Authorization": "", "Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization,content-type"}
		return w.send(http.MethodOptions, "/graphql", "", preflight).header.Get("Access-Control-Allow-Origin") +
			w.query(viewer, header{"Origin": origin}).header.Get("Access-Control-Allow-Origin")
	}
	closed := start(t)
	open := closed.replica(env{"CORS_ORIGINS": "https://other.example.com, " + app + "/"})
	if allowed(closed, app) != "" || allowed(open, "https://evil.example.com") != "" || allowed(open, app) != strings.Repeat(app, 2) {
		t.Errorf("got %q, %q and %q", allowed(closed, app), allowed(open, "https://evil.example.com"), allowed(open, app))
	}
	for w, refused := range map[*world]string{closed: app, open: "https://evil.example.com"} {
		if log := w.log.String(); !strings.Contains(log, `CORS_ORIGINS","origin":"`+refused) || w == open && strings.Contains(log, app) {
			t.Errorf("the log should name the setting and %s alone:\n%s", refused, log)
		}
	}
	for setting, origin := range map[string]string{"capacitor://localhost": "capacitor://localhost", "https://App.example.com:443": app, "http://localhost:443": "http://localhost:443"} {
		if got := allowed(closed.replica(env{"CORS_ORIGINS": setting}), origin); got != origin+origin {
			t.Errorf("%s gives %q", setting, got)
		}
	}
}
