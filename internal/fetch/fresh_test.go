package fetch

import (
	"context"
	"log/slog"
	"testing"
	"time"

	"billinggraph/internal/cache"
	"billinggraph/internal/ratelimit"
	"billinggraph/internal/telemetry"
	"billinggraph/upstream"
)

// countingRemote is a shared store that holds nothing, and counts the invalidations that it is sent.
type countingRemote struct{ published int }

func (*countingRemote) Get(context.Context, string, string) ([]byte, bool)         { return nil, false }
func (*countingRemote) Set(context.Context, string, string, []byte, time.Duration) {}
func (*countingRemote) Sync(context.Context, time.Time)                            {}
func (*countingRemote) InSync() bool                                               { return true }

func (r *countingRemote) Publish(context.Context, cache.Invalidation) error {
	r.published++
	return nil
}

func TestAFreshReadTellsOtherReplicasOnlyOfAChange(t *testing.T) {
	observer, remote := telemetry.New(slog.New(slog.DiscardHandler)), &countingRemote{}
	store := cache.New(time.Hour, 1<<20, remote, observer.Metrics)
	defer store.Close()
	var atVendor *string // nil for a missing record
	source := NewSource(New(t.Context(), store, time.Minute, observer), Config[number, *string]{
		Vendor:  upstream.New("Vendor", "", upstream.Config{Concurrency: 10, Limiter: &ratelimit.Local{}, Telemetry: observer}),
		ReadOne: func(context.Context, upstream.Options, number) (*string, error) { return atVendor, nil },
	})
	readFresh := func(key number, wantPublished int) {
		t.Helper()
		_, op := source.fetcher.Begin(t.Context(), Policy{Fresh: true})
		defer op.End()
		if result := source.Fetch(op, []number{key}, time.Time{})[0]; result.Err != nil || remote.published != wantPublished {
			t.Fatalf("after key %d there are %d invalidations, and the error %v", key, remote.published, result.Err)
		}
	}
	for key := range number(100) {
		readFresh(key, 0)
	}
	readFresh(0, 0)
	atVendor = new("now it exists")
	readFresh(100, 0)
	readFresh(0, 1)
}
