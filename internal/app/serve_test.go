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

func TestAnIdleConnectionOutlastsALoadBalancers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := &App{Config: &config.Config{}, Telemetry: telemetry.New(slog.New(slog.DiscardHandler))}
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		listener, group := make(pipeListener), &errgroup.Group{}
		a.serve(ctx, group, listener, http.NotFoundHandler())
		balancer, server := net.Pipe()
		listener <- server
		for range 2 {
			_, _ = io.WriteString(balancer, "GET / HTTP/1.1\r\nHost: billing\r\n\r\n")
			if _, err := balancer.Read(make([]byte, 1000)); err != nil {
				t.Fatal(err)
			}
			time.Sleep(620 * time.Second)
		}
		stop()
		if err := group.Wait(); err != nil {
			t.Error(err)
		}
	})
}
