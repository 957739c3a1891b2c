package loaders

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"
	"weak"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/graph/model"
	"billinggraph/internal/cache"
	"billinggraph/internal/demo/surecartsim"
	"billinggraph/internal/demo/zuorasim"
	"billinggraph/internal/paging"
	"billinggraph/internal/ratelimit"
	"billinggraph/internal/telemetry"
	"billinggraph/upstream"
	"billinggraph/upstream/surecart"
	"billinggraph/upstream/zuora"
)

// vendors is loaders with no cache, on simulated vendors that have the commitments C-0 to C-4.
type vendors struct {
	*Loaders
	zuora    *zuorasim.Server
	sureCart *surecartsim.Server
}

func start(t *testing.T) vendors {
	v := vendors{zuora: zuorasim.New(zuorasim.Options{Token: "t"}), sureCart: surecartsim.New(surecartsim.Options{Token: "t"})}
	for i := range 5 {
		v.zuora.Put(zuorasim.Monthly("A", fmt.Sprint("C-", i), time.Now(), 12))
	}
	serve := func(handler http.Handler) string {
		server := httptest.NewServer(handler)
		t.Cleanup(server.Close)
		return server.URL
	}
	observer := telemetry.New(slog.New(slog.DiscardHandler))
	calls := upstream.Config{Concurrency: 10, Limiter: &ratelimit.Local{}, Telemetry: observer}
	store := cache.New(0, 1, nil, observer.Metrics)
	t.Cleanup(store.Close)
	v.Loaders = New(t.Context(), Config{
		Zuora:    zuora.New(zuora.Config{BaseURL: serve(v.zuora), Token: "t", CommitmentsPath: "/commitments"}, calls),
		SureCart: surecart.New(surecart.Config{BaseURL: serve(v.sureCart), Token: "t"}, calls),
		Cache:    store, Timeout: time.Minute, Telemetry: observer,
	})
	return v
}

func (v vendors) begin(t *testing.T) (context.Context, *Operation) {
	return v.Begin(t.Context(), &graphql.OperationContext{Operation: &ast.OperationDefinition{}}, "caller", false)
}

func TestEachRequestHasItsOwnMemoAtBothVendors(t *testing.T) {
	v := start(t)
	for request := 1; request <= 2; request++ {
		ctx, op := v.begin(t)
		for _, key := range []string{"C-0", "C-0", zuorasim.ID("C-0")} {
			c, err := v.Commitment(ctx, key)
			if _, customerErr := v.Customer(ctx, surecartsim.ID("missing")); c == nil || err != nil || customerErr != nil {
				t.Fatal(c, err, customerErr)
			}
		}
		op.End()
		if v.zuora.Count() != request || v.sureCart.Count() != request {
			t.Errorf("%d requests made %d and %d calls", request, v.zuora.Count(), v.sureCart.Count())
		}
	}
}

func TestABatchOfPeriodsIsGroupedByAccountAndTerm(t *testing.T) {
	commitment := func(id, account string, from, to model.Date) *model.Commitment {
		return &model.Commitment{VendorID: id, AccountNumber: &account, StartDate: &from, EndDate: &to}
	}
	groups := groupByAccount([]*model.Commitment{
		commitment("a", "A", "2020-01-01", "2020-12-31"), commitment("other account", "B", "2020-01-01", "2020-12-31"),
		commitment("too late", "A", "2025-01-01", "2025-12-31"), commitment("b", "A", "2021-01-01", "2024-12-31"),
		commitment("a", "A", "2020-01-01", "2020-12-31"),
	})
	want := bulkKey{"A", model.DateRange{Start: "2020-01-01", End: "2024-12-31"}, 2}
	if *groups["a"] != want || *groups["b"] != want || groups["too late"].size != 1 || groups["other account"].size != 1 {
		t.Errorf("got %+v, %+v and %+v", groups["a"], groups["too late"], groups["other account"])
	}
}

func TestAFinishedRequestIsNotKeptAliveByAReadThatItShared(t *testing.T) {
	v := start(t)
	arrived, release := make(chan struct{}), make(chan struct{})
	defer close(release)
	v.zuora.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if strings.HasSuffix(r.URL.Path, "/C-1") {
			close(arrived)
			<-release
		}
		next.ServeHTTP(w, r)
	})
	// The first request loads C-0, starts a read of C-1 that the second joins, and ends.
	loaded := func() weak.Pointer[model.Commitment] {
		ctx, first := v.begin(t)
		defer first.End()
		c, _ := v.Commitment(ctx, "C-0")
		v.Loaders.zuora.commitment.start(ctx, "C-1")
		<-arrived
		return weak.Make(c)
	}()
	ctx, second := v.begin(t)
	defer second.End()
	v.Loaders.zuora.commitment.start(ctx, "C-1")

	for range 1000 { // the first request's goroutines need a moment to end
		if runtime.GC(); loaded.Value() == nil {
			return
		}
		time.Sleep(time.Millisecond)
	}
	t.Error("the first request's memo is still reachable")
}

func TestASlowAccountHoldsUpNoOtherCommitmentsPeriods(t *testing.T) {
	v := start(t)
	v.zuora.Put(zuorasim.Monthly("B", "alone", time.Now(), 12))
	release := make(chan struct{})
	defer close(release)
	v.zuora.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if r.URL.Query().Get("accountNumber") == "A" {
			<-release
		}
		next.ServeHTTP(w, r)
	})
	ctx, op := v.begin(t)
	defer op.End()
	var batch []*model.Commitment
	for _, key := range []string{"C-0", "C-1", "alone"} {
		c, _ := v.Commitment(ctx, key)
		batch = append(batch, c)
	}
	v.Loaders.zuora.startPeriods(ctx, batch)
	list, _ := v.CommitmentPeriods(ctx, batch[2], model.DateRange{})
	if periods, err := paging.All(ctx, list); len(periods) != 12 {
		t.Errorf("got %d periods, %v", len(periods), err)
	}
}

func TestAliasesOfOneListShareOneBatchOfPeriods(t *testing.T) {
	v := start(t)
	var commitments []*model.Commitment
	for i := range 200 {
		commitments = append(commitments, &model.Commitment{
			VendorID: fmt.Sprint(i), AccountNumber: new("A"), StartDate: new(model.Date("2026-01-01")), EndDate: new(model.Date("2026-12-31")),
		})
	}
	for range 50 {
		ctx, op := v.begin(t)
		var aliases sync.WaitGroup
		for range 4 {
			aliases.Go(func() { v.Loaders.zuora.startPeriods(ctx, commitments) })
		}
		aliases.Wait()
		for _, c := range commitments {
			if group, _ := v.Loaders.zuora.periodBatches(ctx).Load(ctx, c)(); group == nil || group.size != len(commitments) {
				t.Fatalf("commitment %s is in the batch %+v", c.VendorID, group)
			}
		}
		op.End()
	}
}
