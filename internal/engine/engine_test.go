package engine

import (
	"crypto/sha256"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"billinggraph/graph/resolvers"
	"billinggraph/internal/access"
	"billinggraph/internal/cache"
	"billinggraph/internal/telemetry"
	"billinggraph/loaders"
)

// newTestEngine returns an engine whose resolvers have no loaders, so any that needs a vendor panics.
func newTestEngine(t testing.TB, log *slog.Logger) *Engine {
	observer := telemetry.New(log)
	store := cache.New(0, 1, nil, observer.Metrics)
	t.Cleanup(store.Close)
	return New(Config{
		Schema: resolvers.New(resolvers.Config{}), Loaders: loaders.New(t.Context(), loaders.Config{}),
		Cache: store, Persisted: store, Introspection: true, Timeout: 1 << 40, Telemetry: observer,
	})
}

func TestTheDocumentCacheIsBoundedInBytes(t *testing.T) {
	e := newTestEngine(t, slog.New(slog.DiscardHandler))
	for i := range 100 {
		query := fmt.Sprintf("{a%d:__typename}#%s", i, strings.Repeat("x", 250<<10))
		if _, errs := e.prepare(t.Context(), query, sha256.Sum256([]byte(query)), Request{Caller: &access.Caller{}}); errs != nil {
			t.Fatal(errs)
		}
	}
	e.documents.CleanUp()
	if n := e.documents.EstimatedSize(); n == 0 || n*250<<10 > documentCacheBytes {
		t.Errorf("it holds %d documents of 250 KiB", n)
	}
}

func TestAPanicIsLoggedAndNeverShown(t *testing.T) {
	var log strings.Builder
	e := newTestEngine(t, telemetry.NewLogger(&log, slog.LevelInfo))
	for response := range e.Run(t.Context(), Request{Query: `{__typename commitment(key:"C"){id}}`, Caller: &access.Caller{Staff: true}}) {
		const want = `{"errors":[{"message":"internal error","path":["commitment"],"extensions":{"code":"INTERNAL"}}],"data":{"__typename":"Query","commitment":null},`
		if got := string(response.AppendJSON(nil)); !strings.HasPrefix(got, want) {
			t.Errorf("got %s", got)
		}
	}
	if !strings.Contains(log.String(), "nil pointer") {
		t.Errorf("the log has %q", &log)
	}
}
