package app

import (
	"context"
	"io"
	"log/slog"
	"net"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/sync/errgroup"

	"billinggraph/internal/config"
	"billinggraph/internal/telemetry"
)

const requestTimeout = 20 * time.Second

// pipeListener accepts connections in memory, so that a test can run on synctest's clock.
type pipeListener chan net.Conn

func (l pipeListener) Accept() (net.Conn, error) {
	if conn, ok := <-l; ok {
		return conn, nil
	}
	return nil, net.ErrClosed
}

func (l pipeListener) Close() error { close(l); return nil }
func (pipeListener) Addr() net.Addr { return &net.TCPAddr{} }

// overEachProtocol runs a test on synctest's clock, with a client that speaks HTTP/1 and with one that
// speaks HTTP/2 without TLS. The client can connect only once. stop shuts the server down and waits for it.
func overEachProtocol(t *testing.T, handler http.HandlerFunc, test func(t *testing.T, get func() string, stop func())) {
	for _, protocol := range []string{"HTTP/1.1", "HTTP/2.0"} {
		t.Run(protocol, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				a := &App{Config: &config.Config{RequestTimeout: requestTimeout}, Telemetry: telemetry.New(slog.New(slog.DiscardHandler))}
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				listener, group := make(pipeListener), &errgroup.Group{}
				a.serve(ctx, group, listener, handler)
				client, server := net.Pipe()
				listener <- server
				transport := &http.Transport{
					Protocols:   new(http.Protocols),
					DialContext: func(context.Context, string, string) (net.Conn, error) { return client, nil },
				}
				transport.Protocols.SetHTTP1(protocol == "HTTP/1.1")
				transport.Protocols.SetUnencryptedHTTP2(protocol == "HTTP/2.0")
				test(t, func() string { return get(t, transport, protocol) }, func() {
					cancel()
					if err := group.Wait(); err != nil {
						t.Error(err)
					}
					_ = server.Close() // as the end of the process would
				})
			})
		})
	}
}

func get(t *testing.T, transport http.RoundTripper, protocol string) string {
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://billing/", nil)
	response, err := transport.RoundTrip(request)
	if err != nil {
		return err.Error()
	}
	defer func() { _ = response.Body.Close() }()
	if response.Proto != protocol {
		t.Errorf("the response came over %s", response.Proto)
	}
	body, _ := io.ReadAll(response.Body)
	return string(body)
}

// slow responds after longer than a client has to send its request, unless the request is canceled first.
func slow(w http.ResponseWriter, r *http.Request) {
	select {
	case <-time.After(transferTime + time.Second):
		_, _ = io.WriteString(w, "done")
	case <-r.Context().Done():
	}
}

func TestAnIdleConnectionOutlastsALoadBalancers(t *testing.T) {
	overEachProtocol(t, slow, func(t *testing.T, get func() string, stop func()) {
		for range 2 {
			if got := get(); got != "done" {
				t.Error(got)
			}
			time.Sleep(620 * time.Second)
		}
		stop()
	})
}

func TestShutdownFinishesTheRequestsInFlightAndThenReturns(t *testing.T) {
	overEachProtocol(t, slow, func(t *testing.T, get func() string, stop func()) {
		got := make(chan string, 1)
		go func() { got <- get() }()
		synctest.Wait()
		stop()
		if body := <-got; body != "done" {
			t.Error(body)
		}
	})
}

func TestShutdownCutsOffWhatOutlastsTheRequestTimeout(t *testing.T) {
	endless := func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }
	overEachProtocol(t, endless, func(t *testing.T, get func() string, stop func()) {
		got := make(chan string, 1)
		go func() { got <- get() }()
		synctest.Wait()
		start := time.Now()
		stop()
		if body := <-got; time.Since(start) != requestTimeout || body == "" {
			t.Errorf("it took %v, and the client got %q", time.Since(start), body)
		}
	})
}
