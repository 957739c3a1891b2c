package zuorasim_test

import (
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo/simtest"
	"billinggraph/internal/demo/zuorasim"
)

const goodForm = "client_id=id&client_secret=secret&grant_type=client_credentials"

func askForToken(t *testing.T, s *zuorasim.Server, form, authorization string) *httptest.ResponseRecorder {
	r := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/oauth/token", strings.NewReader(form))
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	r.Header.Set("Authorization", authorization)
	w := httptest.NewRecorder()
	s.ServeHTTP(w, r)
	return w
}

func TestTheTokenCallIsStrict(t *testing.T) {
	s := tenant(zuorasim.Options{})
	simtest.Equal(t, "with Authorization", askForToken(t, s, goodForm, "Bearer fixed").Code, 400)
	simtest.Equal(t, "no grant type", askForToken(t, s, "client_id=id&client_secret=secret", "").Code, 400)
	simtest.Equal(t, "wrong secret", askForToken(t, s, "client_secret=x&"+goodForm, "").Code, 401)
	for range 97 {
		simtest.Equal(t, "within the limit", askForToken(t, s, goodForm, "").Code, 200)
	}
	simtest.Equal(t, "call 101", askForToken(t, s, goodForm, "").Code, 429)
}

func TestTokensEndByAgeOrRevocation(t *testing.T) {
	now := date(time.April, 10)
	s := tenant(zuorasim.Options{Now: func() time.Time { return now }})
	for name, end := range map[string]func(){"age": func() { now = now.Add(time.Hour) }, "revocation": s.RevokeTokens} {
		token := simtest.Decode[struct {
			Value string `json:"access_token"`
		}](t, askForToken(t, s, goodForm, ""), 200).Value
		simtest.Equal(t, "before "+name, simtest.Get(t, s, token, "/commitments/C-1").Code, 200)
		end()
		simtest.Equal(t, "after "+name, simtest.Get(t, s, token, "/commitments/C-1").Code, 401)
	}
}

func TestTrackIDsAreCheckedAndEchoed(t *testing.T) {
	s := tenant(zuorasim.Options{})
	for id, status := range map[string]int{"trace-1": 200, "a:b": 400, "é": 400, strings.Repeat("x", 65): 400} {
		w := simtest.Get(t, s, "fixed", "/commitments/C-1", "Zuora-Track-Id", id)
		simtest.Equal(t, id, w.Code, status)
		simtest.Equal(t, "echoed", w.Header().Get("Zuora-Track-Id") == id, status == 200)
		simtest.Equal(t, "has a request id", w.Header().Get("Zuora-Request-Id") != "", true)
	}
}

func TestA429SaysWhenToComeBack(t *testing.T) {
	s := tenant(zuorasim.Options{RateLimit: 1})
	get(t, s, "/commitments/C-1", 200)
	w := simtest.Get(t, s, "fixed", "/commitments/C-1")
	simtest.Equal(t, "code", simtest.Decode[response](t, w, 429).Reasons[0].Code, "50000070")
	simtest.Equal(t, "reset", w.Header().Get("RateLimit-Reset"), "60")
	simtest.Equal(t, "limit", w.Header().Get("RateLimit-Limit"), "1, 1;w=60")
}

func TestOtherIntegrationsShareTheConcurrencyLimit(t *testing.T) {
	s := tenant(zuorasim.Options{MaxConcurrent: 40, RateLimit: 100})
	s.SetOtherCalls(30)
	w := simtest.Get(t, s, "fixed", "/commitments/C-1")
	simtest.Equal(t, "free beside this call", w.Header().Get("Concurrency-Limit-Remaining"), "9")

	s.SetOtherCalls(40)
	w = simtest.Get(t, s, "fixed", "/commitments/C-1")
	simtest.Equal(t, "code", simtest.Decode[response](t, w, 429).Reasons[0].Code, "50000070")
	simtest.Equal(t, "wait", w.Header().Get("Retry-After"), "120")
	simtest.Equal(t, "the rate limit is not reached", w.Header().Get("RateLimit-Remaining"), "99")

	s = tenant(zuorasim.Options{MaxConcurrent: 40, OmitConcurrencyHeader: true})
	simtest.Equal(t, "omitted", simtest.Get(t, s, "fixed", "/commitments/C-1").Header().Get("Concurrency-Limit-Remaining"), "")
}

func TestOnlyLargeResponsesAreCompressed(t *testing.T) {
	const large = "/commitments/periods?commitmentKey=C-1"
	s := tenant(zuorasim.Options{})
	small := simtest.Get(t, s, "fixed", large+"&pageSize=1", "Accept-Encoding", "gzip")
	simtest.Equal(t, "small", small.Header().Get("Content-Encoding"), "")
	for _, round := range []string{"fresh", "cached"} {
		zr, err := gzip.NewReader(simtest.Get(t, s, "fixed", large, "Accept-Encoding", "gzip").Body)
		if err != nil {
			t.Fatal(err)
		}
		body, err := io.ReadAll(zr)
		simtest.Equal(t, "error", err, nil)
		simtest.Equal(t, round, string(body), simtest.Get(t, s, "fixed", large).Body.String())
	}
}

func BenchmarkPeriods(b *testing.B) {
	s := tenant(zuorasim.Options{})
	for b.Loop() {
		simtest.Get(b, s, "fixed", "/commitments/periods?commitmentKey=C-1", "Accept-Encoding", "gzip")
	}
}
