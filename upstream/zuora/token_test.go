package zuora

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/demo/injector"
	"billinggraph/internal/demo/zuorasim"
	"billinggraph/internal/ratelimit"
	"billinggraph/internal/telemetry"
	"billinggraph/upstream"
)

type simulated struct {
	*zuorasim.Server
	t       *testing.T
	url     string
	limiter ratelimit.Local
}

func newTenant(t *testing.T) *simulated {
	sim := zuorasim.New(zuorasim.Options{ClientID: "id", ClientSecret: "s&cret"})
	sim.Record()
	server := httptest.NewServer(sim)
	t.Cleanup(server.Close)
	return &simulated{Server: sim, t: t, url: server.URL}
}

// replica returns a client that shares its rate limits with the tenant's others.
func (z *simulated) replica() *Client {
	c := New(Config{BaseURL: z.url, ClientID: "id", ClientSecret: "s&cret"},
		upstream.Config{Concurrency: 1, Timeout: time.Minute, Limiter: &z.limiter, Telemetry: telemetry.New(slog.New(slog.DiscardHandler))})
	z.t.Cleanup(c.Close)
	return c
}

// readAfter makes a read once the client's token has grown older by age.
func (z *simulated) readAfter(c *Client, age time.Duration) {
	z.t.Helper()
	if held := c.tokens.held.Load(); held != nil {
		held.renewAt, held.expiresAt = held.renewAt.Add(-age), held.expiresAt.Add(-age)
	}
	if _, err := c.Commitment(z.t.Context(), "C"); err != nil {
		z.t.Error(err)
	}
}

func (z *simulated) onTokenCalls(handler http.HandlerFunc) {
	z.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if r.Method == http.MethodPost {
			next = handler
		}
		next.ServeHTTP(w, r)
	})
}

func TestATokenIsRenewedEarly(t *testing.T) {
	z := newTenant(t)
	c := z.replica()
	var got []int
	for _, age := range []time.Duration{0, 50 * time.Minute, 5 * time.Minute, 50 * time.Minute} {
		z.Reset()
		z.readAfter(c, age)
		<-c.tokens.latest.done
		got = append(got, len(slices.DeleteFunc(z.Calls(), func(call injector.Call) bool {
			return call.Method != http.MethodPost || call.Header.Get("Authorization") != ""
		})))
	}
	if !slices.Equal(got, []int{1, 0, 1, 0}) {
		t.Errorf("token calls: %v", got)
	}
}

func TestReadsGoOnWithTheHeldTokenWhileItsRenewalFails(t *testing.T) {
	for _, status := range []int{http.StatusBadRequest, http.StatusTooManyRequests} {
		z := newTenant(t)
		c := z.replica()
		z.readAfter(c, 0)
		arrived, release := make(chan struct{}, 10), make(chan struct{})
		z.onTokenCalls(func(w http.ResponseWriter, _ *http.Request) {
			arrived <- struct{}{}
			<-release
			w.Header().Set("Retry-After", "60")
			w.WriteHeader(status)
		})
		z.readAfter(c, 55*time.Minute)
		<-arrived
		z.readAfter(c, 0) // while it hangs
		close(release)
		if <-c.tokens.latest.done; c.tokens.latest.err == nil {
			t.Errorf("the renewal got past a %d", status)
		}
		z.readAfter(c, 0)
	}
}

// The replicas wait seconds for their turns at the token endpoint, so this test runs on a fake clock.
func TestReplicasThatStartTogetherAllGetAToken(t *testing.T) {
	z := newTenant(t)
	defer func(original http.RoundTripper) { http.DefaultTransport = original }(http.DefaultTransport)
	synctest.Test(t, func(t *testing.T) {
		z.t, http.DefaultTransport = t, &http.Transport{DialContext: z.dialInMemory}
		var replicas sync.WaitGroup
		for range 11 {
			c := z.replica()
			replicas.Go(func() { z.readAfter(c, 0) })
		}
		replicas.Wait()
	})
}

// dialInMemory returns a connection that serves one call. A real socket would stop the fake clock.
func (z *simulated) dialInMemory(context.Context, string, string) (net.Conn, error) {
	client, server := net.Pipe()
	go func() {
		defer func() { _ = server.Close() }()
		if request, err := http.ReadRequest(bufio.NewReader(server)); err == nil {
			response := httptest.NewRecorder()
			z.ServeHTTP(response, request)
			_, _ = fmt.Fprintf(server, "HTTP/1.0 %d\r\n\r\n%s", response.Code, response.Body)
		}
	}()
	return client, nil
}

func TestATenantThatRefusesItsOwnTokensIsNotAskedForOneAtEachRead(t *testing.T) {
	z := newTenant(t)
	z.onTokenCalls(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprintf(w, `{"access_token":%q}`, rand.Text())
	})
	c := z.replica()
	for range 40 {
		if _, err := c.Commitment(t.Context(), "C"); !errors.Is(err, upstream.ErrUnauthorized) {
			t.Fatal(err)
		}
	}
	if calls := z.Count(); calls > 40+20 {
		t.Errorf("%d calls", calls)
	}
}

func TestAPanicInARenewalIsAnErrorAndEndsNothingElse(t *testing.T) {
	c := newTenant(t).replica()
	c.tokens.calls.Limiter = nil
	if _, err := c.Commitment(t.Context(), "C"); err == nil || model.Coded(err).Code != model.Internal {
		t.Errorf("got %v", err)
	}
}

func TestARangeFitsUpToFiveYears(t *testing.T) {
	for days, want := range map[model.DateRange]bool{
		{Start: "2020-01-01", End: "2025-01-01"}: true, {Start: "2020-01-01", End: "2025-01-02"}: false,
		{Start: "2020-02-29", End: "2025-02-28"}: true, {Start: "2020-02-29", End: "2025-03-01"}: false,
		{Start: "9998-01-01", End: "9999-12-31"}: true, {Start: "2020-01-01"}: false, {End: "2020-01-01"}: false,
	} {
		if Fits(days) != want {
			t.Errorf("%v: want %v", days, want)
		}
	}
}
