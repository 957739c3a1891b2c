package e2e

import (
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"io"
	"maps"
	"math/big"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"billinggraph/internal/app/check"
)

// provider is an identity provider whose key can be replaced.
type provider struct {
	*testing.T
	settings env
	key      *ecdsa.PrivateKey
	keyID    string
	header   vars // laid over the header of each token
	jwks     atomic.Value
	held     sync.WaitGroup // reads of the keys wait for it
	down     atomic.Bool
	reads    atomic.Int32
}

func newProvider(t *testing.T) *provider {
	p := &provider{T: t}
	p.rotate()
	url := serve(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if p.reads.Add(1); p.down.Load() {
			w.WriteHeader(http.StatusBadGateway)
			return
		}
		p.held.Wait()
		_, _ = io.WriteString(w, p.jwks.Load().(string))
	})).URL
	p.settings = env{"AUTH_JWT_SECRET": "", "AUTH_JWKS_URL": url, "AUTH_ISSUER": "https://id.example.com/", "AUTH_AUDIENCE": "billing"}
	return p
}

func (p *provider) rotate() {
	p.key, _ = ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	p.keyID = rand.Text()
	p.publish(p.jwk())
}

var base64URL = base64.RawURLEncoding.EncodeToString

func (p *provider) jwk() vars {
	point, _ := p.key.PublicKey.Bytes()
	return vars{"kty": "EC", "crv": "P-256", "alg": "ES256", "use": "sig", "kid": p.keyID, "x": base64URL(point[1:33]), "y": base64URL(point[33:])}
}

func (p *provider) publish(keys ...any) { p.jwks.Store(toJSON(vars{"keys": append([]any{}, keys...)})) }

// token has valid claims, with these laid over them. A nil one is left out.
func (p *provider) token(claims vars) header { return p.signed(jwt.SigningMethodES256, p.key, claims) }

func (p *provider) signed(method jwt.SigningMethod, key any, claims vars) header {
	all := jwt.MapClaims{"iss": "https://id.example.com/", "aud": "billing", "exp": time.Now().Add(time.Hour).Unix(), "sub": "someone"}
	maps.Copy(all, claims)
	maps.DeleteFunc(all, func(_ string, value any) bool { return value == nil })
	token := jwt.NewWithClaims(method, all)
	token.Header["kid"] = p.keyID
	maps.Copy(token.Header, p.header)
	text, err := token.SignedString(key)
	if err != nil {
		p.Fatal(err)
	}
	return header{"Authorization": "Bearer " + text}
}

func TestARotatedKeyIsFoundAndTheOldOneRetired(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		p := newProvider(t)
		w := start(t, p.settings)
		old := p.token(nil)
		w.query(viewer, old).ok()
		time.Sleep(time.Millisecond) // the server tells two reads of the keys apart by their times
		p.rotate()
		w.query(viewer, p.token(nil)).ok()
		w.query(viewer, old).fails("UNAUTHENTICATED")
	})
}

func TestAllWhoComeWithANewKeyAtOnceGetIn(t *testing.T) {
	p := newProvider(t)
	w := start(t, p.settings)
	p.rotate()
	const callers = 30
	p.held.Add(callers) // the new key is not sent until every caller has arrived
	w.server = serve(t, http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		p.held.Done()
		w.Handler.ServeHTTP(out, r)
	}))
	token := p.token(nil)
	sideBySide(callers, func(int) { w.query(viewer, token).ok() })
}

func TestAKeyIsUsedWhateverElseIsWrongWithIt(t *testing.T) {
	p := newProvider(t)
	key, _ := rsa.GenerateKey(rand.Reader, 2048)
	template := &x509.Certificate{SerialNumber: big.NewInt(1)} // long expired
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		t.Fatal(err)
	}
	certificate, token := base64.StdEncoding.EncodeToString(der), p.signed(jwt.SigningMethodRS256, key, nil)
	for name, change := range map[string]vars{
		"a thumbprint in hex":    {"x5c": []string{certificate}, "x5t": base64URL([]byte(strings.Repeat("AB", 20)))},
		"a broken certificate":   {"x5c": []string{"not base64!"}, "x5t#S256": 7, "x5u": "::"},
		"only a certificate":     {"x5c": []string{certificate}, "n": nil, "e": nil},
		"padding and a zero":     {"n": base64.StdEncoding.EncodeToString(append([]byte{0}, key.N.Bytes()...))},
		"no kid, alg or use":     {"kid": nil, "alg": nil, "use": nil},
		"an alg that is none":    {"alg": "RSA"},
		"operations as a string": {"use": nil, "key_ops": "verify"},
	} {
		t.Run(name, func(t *testing.T) {
			jwk := vars{"kty": "RSA", "kid": p.keyID, "alg": "RS256", "use": "sig", "n": base64URL(key.N.Bytes()), "e": "AQAB"}
			maps.Copy(jwk, change)
			p.publish(jwk)
			start(t, p.settings).query(viewer, token).ok()
		})
	}
	public, private, _ := ed25519.GenerateKey(rand.Reader)
	p.publish(vars{"kty": "OKP", "crv": "Ed25519", "kid": p.keyID, "x": base64URL(public)})
	start(t, p.settings).query(viewer, p.signed(jwt.SigningMethodEdDSA, private, nil)).ok()
}

func TestAnUnusableKeyIsSkippedAndNamed(t *testing.T) {
	p := newProvider(t)
	forEncryption, namesake := p.jwk(), newProvider(t).jwk()
	forEncryption["use"], forEncryption["kid"], namesake["kid"] = "enc", "sealing", p.keyID
	p.publish(vars{"kty": "RSA", "kid": "other"}, nil, "text", vars{"kty": "oct", "k": "c2VjcmV0", "kid": "shared"}, forEncryption, namesake, p.jwk())
	w := start(t, p.settings)
	w.query(viewer, p.token(nil)).ok()
	var report strings.Builder
	_ = check.Run(t.Context(), w.App, check.Targets{}, &report)
	for _, want := range []string{"other", "it has no n, crv or x5c", "shared", "symmetric", "sealing", "for encryption"} {
		if !strings.Contains(w.log.String(), want) || !strings.Contains(report.String(), want) {
			t.Errorf("want %q in the log and the report:\n%s\n%s", want, w.log, &report)
		}
	}
	if !strings.Contains(report.String(), "usable keys (2 of 7)") {
		t.Error(&report)
	}
	p.keyID = "shared"
	w.query(viewer, p.signed(jwt.SigningMethodHS256, []byte("secret"), nil)).fails("UNAUTHENTICATED")
}

func TestOnlyAnEmptyListRetiresEveryKey(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		for body, stays := range map[string]bool{
			`{"error":"maintenance"}`: true, `<html>`: true, ``: true, `{"keys":null}`: true, `{"keys":[{"kty":"RSA"}]}`: true, `{"keys":[]}`: false,
		} {
			p := newProvider(t)
			w, token := start(t, p.settings), p.token(nil)
			w.query(viewer, token).ok()
			time.Sleep(time.Millisecond) // the server tells two reads of the keys apart by their times
			p.jwks.Store(body)
			w.query(viewer, newProvider(t).token(nil)) // an unknown key, which makes the server read the keys again
			if a := w.query(viewer, token); (a.status == http.StatusOK) != stays || p.reads.Load() < 2 {
				t.Errorf("after %q and %d reads: %v", body, p.reads.Load(), a)
			}
		}
	})
}

func TestAProviderOutageIsA503AndEndsWithIt(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		p := newProvider(t)
		p.down.Store(true)
		w := start(t, p.settings)
		if a := w.query(viewer, p.token(nil)).wantStatus(http.StatusServiceUnavailable).fails("UPSTREAM_UNAVAILABLE"); a.header.Get("Retry-After") != "1" {
			t.Error(a.header)
		}
		w.query(viewer, p.token(vars{"iss": "elsewhere"})).wantStatus(http.StatusUnauthorized)
		w.query(viewer).ok() // an API key needs no provider
		p.down.Store(false)
		p.keyID = "" // a token need not name its key
		w.query(viewer, p.token(nil)).ok()
	})
}

func TestANewKeyUnderTheOldIDIsFound(t *testing.T) {
	p := newProvider(t)
	w, id := start(t, p.settings), p.keyID
	p.rotate()
	p.keyID = id
	p.publish(p.jwk())
	w.query(viewer, p.token(nil)).ok()
}

func TestForgedTokensShareTheirReadsOfTheKeys(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		p := newProvider(t)
		w, forged := start(t, p.settings), newProvider(t).token(nil)
		sideBySide(50, func(int) { w.query(viewer, forged).wantStatus(http.StatusUnauthorized) })
		if p.reads.Load() > 3 {
			t.Errorf("%d reads, want at most 3", p.reads.Load())
		}
	})
}

func TestATokenWithACriticalExtensionIsRefused(t *testing.T) {
	p := newProvider(t)
	withKeys, withSecret := start(t, p.settings), start(t)
	for _, crit := range []any{[]string{"x"}, []string{"b64"}, []string{}, "x", nil} {
		p.header = vars{"crit": crit, "x": true}
		withKeys.query(viewer, p.token(nil)).wantStatus(http.StatusUnauthorized)
		withSecret.query(viewer, p.signed(jwt.SigningMethodHS256, []byte(jwtSecret), nil)).wantStatus(http.StatusUnauthorized)
	}
	p.header = vars{"x": true}
	withKeys.query(viewer, p.token(nil)).ok()
}

func TestAShortRSAKeyIsUsedWithAWarning(t *testing.T) {
	p := newProvider(t)
	for bits, warnings := range map[int]int{1024: 1, 2048: 0} {
		key, _ := rsa.GenerateKey(rand.Reader, bits)
		p.publish(vars{"kty": "RSA", "kid": p.keyID, "n": base64URL(key.N.Bytes()), "e": "AQAB"})
		w := start(t, p.settings)
		w.query(viewer, p.signed(jwt.SigningMethodRS256, key, nil)).ok()
		w.query(viewer, p.token(nil)).fails("UNAUTHENTICATED") // reads the keys again, which must not warn again
		var report strings.Builder
		_ = check.Run(t.Context(), w.App, check.Targets{}, &report)
		for _, said := range []string{w.log.String(), report.String()} {
			if strings.Count(said, "bits; have the provider replace it") != warnings {
				t.Errorf("want %d warnings of a key of %d bits in:\n%s", warnings, bits, said)
			}
		}
	}
}

func TestAKeyIDMatchesAsANumberOrAStringOfAnySize(t *testing.T) {
	p := newProvider(t)
	for _, digits := range []string{"7", "1700000000", "9007199254740993", "123456789012345678901234567890"} {
		spellings := []any{digits, json.Number(digits)}
		for _, published := range spellings {
			key := p.jwk()
			key["kid"] = published
			p.publish(key)
			w := start(t, p.settings)
			for _, named := range spellings {
				p.header = vars{"kid": named}
				w.query(viewer, p.token(nil)).ok()
			}
			p.header = vars{"kid": json.Number(digits[:len(digits)-1] + "2")}
			w.query(viewer, p.token(nil)).wantStatus(http.StatusUnauthorized)
		}
	}
}
