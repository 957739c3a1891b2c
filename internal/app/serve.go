package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"billinggraph/internal/httpapi"
)

const (
	// transferTime is how long a client has to send a request, and to receive its response.
	transferTime = 15 * time.Second
	// idleTimeout outlasts the ten minutes for which some load balancers keep an idle connection. If we
	// closed it first, a request could cross the close and get a 502.
	idleTimeout = 11 * time.Minute
)

// Serve listens until ctx ends and the shutdown delay has passed, and then finishes the requests in
// flight. It calls started with its address once it listens. Call it only once.
func (a *App) Serve(ctx context.Context, started func(net.Addr)) error {
	defer runtime.KeepAlive(tuneCollector())
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", a.Config.Addr)
	if err != nil {
		return fmt.Errorf("cannot listen; set ADDR or PORT to a free one: %w", err)
	}
	defer listener.Close()
	group, ctx := errgroup.WithContext(ctx)
	context.AfterFunc(ctx, func() { close(a.stopping) })
	if a.Config.MetricsAddr != "" {
		metrics, err := new(net.ListenConfig).Listen(ctx, "tcp", a.Config.MetricsAddr)
		if err != nil {
			return fmt.Errorf("cannot listen; set METRICS_ADDR to a free one: %w", err)
		}
		mux := http.NewServeMux()
		mux.Handle("GET /metrics", a.Telemetry.MetricsHandler())
		a.serve(ctx, group, metrics, mux)
	}
	a.serve(ctx, group, listener, a.Handler)
	for _, warning := range a.Config.Warnings {
		a.Telemetry.Log.Warn(warning)
	}
	for _, problem := range a.BrokenDocuments() {
		a.Telemetry.Log.Warn("a document in TRUSTED_DOCUMENTS cannot run", slog.String("problem", problem))
	}
	started(listener.Addr())
	defer a.renewals.Wait()
	return group.Wait()
}

func (a *App) serve(ctx context.Context, group *errgroup.Group, listener net.Listener, handler http.Handler) {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: transferTime / 3,
		ReadTimeout:       transferTime,
		WriteTimeout:      a.Config.RequestTimeout + 2*transferTime,
		IdleTimeout:       idleTimeout,
		HTTP2:             &http.HTTP2Config{WriteByteTimeout: idleTimeout}, // WriteTimeout cannot end a connection that takes no bytes
		MaxHeaderBytes:    httpapi.MaxBodyBytes + 64<<10,                    // a GET has its query in the request line
		ErrorLog:          slog.NewLogLogger(a.Telemetry.Log.Handler(), slog.LevelWarn),
	}
	group.Go(func() error {
		if err := httpapi.Serve(server, listener); !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	})
	group.Go(func() error {
		<-ctx.Done()
		time.Sleep(a.Config.ShutdownDelay) // for the load balancer to notice that /readyz fails
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), a.Config.RequestTimeout)
		defer cancel()
		if err := server.Shutdown(ctx); !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
		return server.Close() // cuts off what is left, since a slow download could take an hour
	})
}
