//go:build integration

package e2e

import (
	"bufio"
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"math/big"
	"net/http"
	"os/exec"
	"strings"
	"testing"

	"billinggraph/internal/app/check"
)

// openIDProvider is oidc-provider from npm. It needs Node, and `npm ci` in e2e/oidc.
type openIDProvider struct {
	*testing.T
	port    string
	process *exec.Cmd
}

func newPrivateJWK(id string) vars {
	key, _ := rsa.GenerateKey(rand.Reader, 2048)
	jwk := vars{"kty": "RSA", "kid": id, "e": "AQAB"}
	for name, number := range map[string]*big.Int{
		"n": key.N, "d": key.D, "p": key.Primes[0], "q": key.Primes[1], "dp": key.Precomputed.Dp, "dq": key.Precomputed.Dq, "qi": key.Precomputed.Qinv,
	} {
		jwk[name] = base64URL(number.Bytes())
	}
	return jwk
}

// restart runs the provider with these keys, of which the first signs.
func (p *openIDProvider) restart(keys ...vars) {
	p.stop()
	var problems lockedBuffer
	p.process = exec.Command("node", "oidc/provider.js", p.port, toJSON(keys))
	p.process.Stderr = &problems
	out, _ := p.process.StdoutPipe()
	if err := p.process.Start(); err != nil {
		p.Fatalf("this test needs Node: %v", err)
	}
	for lines := bufio.NewScanner(out); lines.Scan(); {
		if lines.Text() == "listening" {
			return
		}
	}
	p.stop()
	p.Fatalf("the provider did not start; run `npm ci` in e2e/oidc\n%s", &problems)
}

func (p *openIDProvider) stop() {
	if p.process != nil && p.process.Process != nil {
		_ = p.process.Process.Kill()
		_ = p.process.Wait()
	}
}

func (p *openIDProvider) token(scope string) header {
	form := strings.NewReader("grant_type=client_credentials&scope=" + scope)
	request, _ := http.NewRequestWithContext(p.Context(), http.MethodPost, "http://app:secret@127.0.0.1:"+p.port+"/token", form)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	request.Close = true
	received, err := http.DefaultClient.Do(request)
	if err != nil {
		p.Fatal(err)
	}
	defer func() { _ = received.Body.Close() }()
	var grant map[string]any
	_ = json.NewDecoder(received.Body).Decode(&grant)
	token, ok := grant["access_token"].(string)
	if !ok {
		p.Fatal(grant)
	}
	return header{"Authorization": "Bearer " + token}
}

func TestNoValidTokenOfARealProviderGetsA401(t *testing.T) {
	const customer = `{"viewer":{"isStaff":false,"accounts":[{"number":"acme"}]}}`
	p := &openIDProvider{T: t, port: freePort(t)}
	t.Cleanup(p.stop)
	first, second, third, sealing := newPrivateJWK("first"), newPrivateJWK("second"), newPrivateJWK("third"), newPrivateJWK("sealing")
	sealing["use"] = "enc"
	p.restart(first, sealing)
	issuer := "http://127.0.0.1:" + p.port
	w := start(t, env{"AUTH_JWT_SECRET": "", "AUTH_JWKS_URL": issuer + "/jwks", "AUTH_ISSUER": issuer, "AUTH_AUDIENCE": "https://billing.example.com"})
	old := p.token("")
	w.query(viewer, old).is(customer)
	w.query(viewer, p.token("billing:read:all")).ok().want("viewer.isStaff", "true")

	var report strings.Builder
	_ = check.Run(t.Context(), w.App, check.Targets{}, &report)
	if got := report.String(); !strings.Contains(got, "usable keys (1 of 2)") || !strings.Contains(got, `(kid "sealing"): it is for encryption`) {
		t.Error(got)
	}

	p.restart(second, first)
	rotated := p.token("")
	sideBySide(20, func(i int) { w.query(viewer, []header{old, rotated}[i%2]).is(customer) })

	// The provider rotates again and stops before the server has seen the new key.
	p.restart(third, second)
	unseen := p.token("")
	p.stop()
	late := w.replica(nil)
	w.query(viewer, unseen).wantStatus(http.StatusServiceUnavailable)
	w.query(viewer, rotated).is(customer)
	late.query(viewer, rotated).wantStatus(http.StatusServiceUnavailable)

	p.restart(third, second)
	for _, replica := range []*world{w, late} {
		replica.query(viewer, unseen).is(customer)
		replica.query(viewer, rotated).is(customer)
		replica.query(viewer, old).wantStatus(http.StatusUnauthorized) // its key is retired
	}
}
