package loaders

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/graph/model"
	"billinggraph/internal/cache"
	"billinggraph/internal/demo/injector"
	"billinggraph/internal/demo/surecartsim"
	"billinggraph/internal/paging"
	"billinggraph/internal/ratelimit"
	"billinggraph/internal/telemetry"
	"billinggraph/upstream"
	"billinggraph/upstream/surecart"
)

// pipes is a listener whose connections are in memory, so that HTTP can run on a fake clock.
type pipes chan net.Conn

func (p pipes) dial(context.Context, string, string) (net.Conn, error) {
	client, server := net.Pipe()
	p <- server
	return client, nil
}

func (p pipes) Accept() (net.Conn, error) {
	if conn, ok := <-p; ok {
		return conn, nil
	}
	return nil, net.ErrClosed
}

func (p pipes) Close() error { close(p); return nil }
func (pipes) Addr() net.Addr { return &net.TCPAddr{} }

// store is loaders with no cache, on a simulated store that has 50 subscriptions of 24 periods.
type store struct {
	*Loaders
	*surecartsim.Server
	subscriptions []*model.Subscription
}

// onFakeClock runs a test in which time passes only while every goroutine waits, so that its timing is exact.
func onFakeClock(t *testing.T, rate ratelimit.Rate, test func(*testing.T, store)) {
	synctest.Test(t, func(t *testing.T) {
		s := store{Server: surecartsim.New(surecartsim.Options{Token: "t", RateLimit: 150})}
		for i := range 50 {
			sub := surecartsim.Monthly(fmt.Sprint(i), surecartsim.ID("acme"), 24, time.Now())
			s.Put(sub)
			s.subscriptions = append(s.subscriptions, &model.Subscription{VendorID: sub.ID})
		}
		listener, server := make(pipes), &http.Server{Handler: s.Server}
		go func() { _ = server.Serve(listener) }()
		defer func() { _ = server.Close() }()
		defer func(original http.RoundTripper) { http.DefaultTransport = original }(http.DefaultTransport)
		http.DefaultTransport = &http.Transport{DialContext: listener.dial}

		observer := telemetry.New(slog.New(slog.DiscardHandler))
		client := surecart.New(surecart.Config{BaseURL: "http://127.0.0.1", Token: "t"},
			upstream.Config{Concurrency: 10, RateLimit: rate, Limiter: &ratelimit.Local{}, Telemetry: observer})
		defer client.Close()
		noCache := cache.New(0, 1, nil, observer.Metrics)
		defer noCache.Close()
		s.Loaders = New(t.Context(), Config{SureCart: client, Cache: noCache, Timeout: time.Minute, Telemetry: observer})
		test(t, s)
	})
}

func (s store) begin(t *testing.T, kind ast.Operation) context.Context {
	ctx, op := s.Begin(t.Context(), &graphql.OperationContext{Operation: &ast.OperationDefinition{Operation: kind}}, "acme", false)
	t.Cleanup(op.End)
	return ctx
}

// With no rate limit to wait for, only the dataloader can gather keys that come one after another.
func TestTheDataloaderGathersTheRowsOfAListIntoOneBatch(t *testing.T) {
	onFakeClock(t, ratelimit.Rate{}, func(t *testing.T, s store) {
		ctx := s.begin(t, ast.Query)
		var rows sync.WaitGroup
		for _, sub := range s.subscriptions {
			rows.Go(func() {
				list, _ := s.PeriodsOf(ctx, sub)
				if periods, err := paging.All(ctx, list); len(periods) != 24 {
					t.Errorf("got %d periods, %v", len(periods), err)
				}
			})
			time.Sleep(100 * time.Microsecond)
		}
		if rows.Wait(); s.Count() != 12 {
			t.Errorf("1,200 periods took %d calls, want 12", s.Count())
		}
	})
}

func TestPreviewsTakeTheIdleRateAndTheirOwnersWriteWaitsForNone(t *testing.T) {
	onFakeClock(t, ratelimit.Rate{Count: 140, Per: 10 * time.Second}, func(t *testing.T, s store) {
		s.SetLatency(100 * time.Millisecond)
		previews := s.startPreviews(t)
		time.Sleep(time.Second)
		ctx, id, began := s.begin(t, ast.Mutation), s.subscriptions[0].VendorID, time.Now()
		_, readErr := s.Loaders.Subscription(ctx, id)
		_, rulesErr := s.StoreRules(ctx)
		client, _ := s.SureCartForWrite(ctx)
		_, err := client.Cancel(ctx, id, 0)
		if took := time.Since(began); errors.Join(readErr, rulesErr, err) != nil || took > 310*time.Millisecond {
			t.Errorf("three calls of 100 ms took %v: %v", took, errors.Join(readErr, rulesErr, err))
		}
		if previews.Wait(); time.Since(began) > 3200*time.Millisecond || s.Throttled() > 0 {
			t.Errorf("the previews took %v, and %d were throttled", time.Second+time.Since(began), s.Throttled())
		}
	})
}

func TestPreviewsKeepOnlyTheirThirdWhileOtherCallsWait(t *testing.T) {
	onFakeClock(t, ratelimit.Rate{Count: 140, Per: 10 * time.Second}, func(t *testing.T, s store) {
		s.Record()
		client, _ := s.SureCartForWrite(s.begin(t, ast.Query))
		var others sync.WaitGroup
		for range 4 {
			others.Go(func() {
				for range 40 {
					_, _ = client.Rules(t.Context())
				}
			})
		}
		previews := s.startPreviews(t)
		time.Sleep(9 * time.Second)
		n := len(slices.DeleteFunc(s.Calls(), func(call injector.Call) bool { return call.Method == http.MethodGet }))
		others.Wait()
		if previews.Wait(); n < 36 || n > 44 || s.Throttled() > 0 {
			t.Errorf("%d previews in nine seconds, and %d calls were throttled", n, s.Throttled())
		}
	})
}

func (s store) startPreviews(t *testing.T) *sync.WaitGroup {
	ctx, previews := s.begin(t, ast.Query), &sync.WaitGroup{}
	for _, sub := range s.subscriptions {
		previews.Go(func() {
			if _, err := s.UpcomingPeriod(ctx, sub); err != nil {
				t.Error(err)
			}
		})
	}
	return previews
}
