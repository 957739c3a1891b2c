package cache

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"billinggraph/internal/telemetry"
)

func withCache(t *testing.T, test func(t *testing.T, store *Store, typed *Typed[[]*string])) {
	synctest.Test(t, func(t *testing.T) {
		store := New(10*time.Second, 1<<20, nil, telemetry.NewMetrics())
		defer store.Close()
		test(t, store, NewTyped[[]*string](store, "account", "texts"))
	})
}

func entry(age time.Duration, text string, tags ...string) *Entry[[]*string] {
	return &Entry[[]*string]{Metadata: Metadata{ReadAt: time.Now().Add(-age), Tags: tags}, Value: []*string{&text}}
}

func TestAnEntryLivesFromWhenItWasReadAndNotFromWhenItWasStored(t *testing.T) {
	withCache(t, func(t *testing.T, _ *Store, typed *Typed[[]*string]) {
		typed.Put(t.Context(), "key", entry(8*time.Second, "new"))
		typed.Put(t.Context(), "key", entry(9*time.Second, "old"))
		time.Sleep(2*time.Second - time.Nanosecond)
		if got := typed.Get(t.Context(), "key"); got == nil || *got.Value[0] != "new" {
			t.Fatalf("just before its time, got %v", got)
		}
		if time.Sleep(time.Nanosecond); typed.Get(t.Context(), "key") != nil {
			t.Error("it outlived the TTL")
		}
	})
}

func TestAnInvalidationCoversOnlyEarlierReadsWithItsTag(t *testing.T) {
	withCache(t, func(t *testing.T, store *Store, typed *Typed[[]*string]) {
		typed.Put(t.Context(), "before", entry(time.Second, "", "a", "b"))
		typed.Put(t.Context(), "other", entry(time.Second, "", "c"))
		store.InvalidateLocally([]string{"b"}, time.Now())
		time.Sleep(2 * time.Second)
		typed.Put(t.Context(), "in flight", entry(3*time.Second, "", "b"))
		typed.Put(t.Context(), "after", entry(time.Second, "", "b"))
		for key, want := range map[string]bool{"before": false, "other": true, "in flight": false, "after": true} {
			if (typed.Peek(key) != nil) != want {
				t.Errorf("%s: want %v", key, want)
			}
		}
	})
}

func TestTheStoreIsBoundedInBytes(t *testing.T) {
	withCache(t, func(t *testing.T, store *Store, typed *Typed[[]*string]) {
		for i := range 100 {
			typed.Put(t.Context(), fmt.Sprint(i), entry(0, strings.Repeat("x", 100<<10)))
		}
		store.local.CleanUp()
		if n := store.local.EstimatedSize(); n < 5 || n > 10 {
			t.Errorf("1 MiB holds %d entries of 100 KiB", n)
		}
	})
}
