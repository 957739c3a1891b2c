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

// transferTime is how long a client has to send a request, and to take its answer.
const transferTime = 15 * time.Second

// Serve listens until ctx ends, and then finishes the requests that are under way. It calls started
// with its address once it listens.
func (a *App) Serve(ctx context.Context, started func(net.Addr)) error {
	defer runtime.KeepAlive(ballast())
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", a.Config.Addr)
	if err != nil {
		return fmt.Errorf("cannot listen; set ADDR or PORT to a free one: %w", err)
	}
	defer listener.Close()
	group, ctx := errgroup.WithContext(ctx)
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
	for _, problem := range a.BrokenDocuments() {
		a.Telemetry.Log.Warn("a document in TRUSTED_DOCUMENTS cannot run", slog.String("problem", problem))
	}
	started(listener.Addr())
	return group.Wait()
}

func (a *App) serve(ctx context.Context, group *errgroup.Group, listener net.Listener, handler http.Handler) {
	longest := a.Config.RequestTimeout + 2*transferTime
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: transferTime / 3,
		ReadTimeout:       transferTime,
		WriteTimeout:      longest,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    httpapi.MaxBodyBytes + 64<<10, // a GET has its query in the request line
		ErrorLog:          slog.NewLogLogger(a.Telemetry.Log.Handler(), slog.LevelWarn),
	}
	group.Go(func() error {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	})
	group.Go(func() error {
		<-ctx.Done()
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), longest)
		defer cancel()
		return server.Shutdown(ctx)
	})
}
