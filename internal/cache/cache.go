// Package cache keeps vendor reads and whole responses for a short time, in this process and, if
// there is one, in a store that all replicas share.
package cache

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"math"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/maypok86/otter/v2"
	"github.com/prometheus/client_golang/prometheus"

	"billinggraph/internal/telemetry"
)

// Remote is the shared store. One that is unavailable simply holds nothing.
type Remote interface {
	Get(ctx context.Context, namespace, key string) ([]byte, bool)
	Set(ctx context.Context, namespace, key string, value []byte, ttl time.Duration)
	// Publish has every replica call InvalidateLocally with these arguments.
	Publish(ctx context.Context, tags []string, at time.Time) error
	// Sync returns once this replica has applied all that was published before the call.
	Sync(ctx context.Context)
}

// Metadata tells how old a value is and what would invalidate it.
type Metadata struct {
	// ReadAt is when the oldest vendor read behind the value began.
	ReadAt time.Time
	Tags   []string
}

// Entry is a value with its metadata.
type Entry[V any] struct {
	Metadata
	Value V
}

// Store holds the entries of all typed caches under one bound.
type Store struct {
	ttl           time.Duration
	local         *otter.Cache[localKey, item]
	remote        Remote
	invalidations invalidations
	metrics       *telemetry.Metrics
}

type localKey struct{ namespace, key string }

type item struct {
	entry  any // an *Entry of the typed cache's type
	readAt time.Time
	bytes  uint32
}

// New returns a store whose entries live for ttl after they were read. With a ttl of 0 it keeps
// nothing. maxBytes bounds what this process keeps, and remote may be nil.
func New(ttl time.Duration, maxBytes uint64, remote Remote, metrics *telemetry.Metrics) *Store {
	return &Store{ttl: ttl, remote: remote, metrics: metrics, local: otter.Must(&otter.Options[localKey, item]{
		MaximumWeight: maxBytes,
		Weigher:       func(_ localKey, it item) uint32 { return it.bytes },
		ExpiryCalculator: otter.ExpiryWritingFunc(func(e otter.Entry[localKey, item]) time.Duration {
			return max(time.Nanosecond, ttl-time.Since(e.Value.readAt))
		}),
	})}
}

// Enabled reports whether the store keeps anything.
func (s *Store) Enabled() bool { return s.ttl > 0 }

// MaxSharedAge returns how long after it began a read may still serve a new request. Even with the cache
// off, requests share a read in flight for a second.
func (s *Store) MaxSharedAge() time.Duration { return max(s.ttl, time.Second) }

// Close stops the store's goroutines.
func (s *Store) Close() { s.local.StopAllGoroutines() }

func (s *Store) current(metadata Metadata) bool {
	return time.Since(metadata.ReadAt) < s.ttl && !s.IsInvalidated(metadata)
}

// Typed is the part of a store that holds values of one type.
type Typed[V any] struct {
	store        *Store
	namespace    string
	hits, misses prometheus.Counter
}

// NewTyped returns the typed cache with this name. account tells whose vendor data it holds, so that
// deployments can share a remote store.
func NewTyped[V any](store *Store, account, name string) *Typed[V] {
	return &Typed[V]{
		store:     store,
		namespace: account + ":" + name,
		hits:      store.metrics.CacheLookups.WithLabelValues(name, "hit"),
		misses:    store.metrics.CacheLookups.WithLabelValues(name, "miss"),
	}
}

// Tag returns a tag that stands for one key of this cache, on any replica.
func (s *Typed[V]) Tag(key string) string {
	sum := sha256.Sum256([]byte(s.namespace + ":" + key))
	return hex.EncodeToString(sum[:8])
}

// Peek returns a current entry that this process holds, or nil. It never waits.
func (s *Typed[V]) Peek(key string) *Entry[V] {
	if !s.store.Enabled() {
		return nil
	}
	it, _ := s.store.local.GetIfPresent(localKey{s.namespace, key})
	entry, ok := it.entry.(*Entry[V])
	if !ok || !s.store.current(entry.Metadata) {
		return nil
	}
	s.hits.Inc()
	return entry
}

// Get returns a current entry from this process or the remote store, or nil.
func (s *Typed[V]) Get(ctx context.Context, key string) *Entry[V] {
	if entry := s.Peek(key); entry != nil || !s.store.Enabled() {
		return entry
	}
	if s.store.remote != nil {
		var entry Entry[V]
		data, ok := s.store.remote.Get(ctx, s.namespace, key)
		if ok && json.Unmarshal(data, &entry) == nil && s.store.current(entry.Metadata) {
			s.putLocally(key, &entry)
			s.hits.Inc()
			return &entry
		}
	}
	s.misses.Inc()
	return nil
}

// Put stores an entry, unless it is stale already or a newer one is there.
func (s *Typed[V]) Put(ctx context.Context, key string, entry *Entry[V]) {
	if !s.store.current(entry.Metadata) || !s.putLocally(key, entry) || s.store.remote == nil {
		return
	}
	if data, err := json.Marshal(entry, json.OmitZeroStructFields(true)); err == nil {
		s.store.remote.Set(ctx, s.namespace, key, data, s.store.ttl-time.Since(entry.ReadAt))
	}
}

func (s *Typed[V]) putLocally(key string, entry *Entry[V]) (kept bool) {
	const overhead = 200 // the key and otter's own record of it
	it := item{entry: entry, readAt: entry.ReadAt, bytes: uint32(min(overhead+len(key)+sizeOf(entry), math.MaxUint32))}
	s.store.local.Compute(localKey{s.namespace, key}, func(old item, found bool) (item, otter.ComputeOp) {
		if kept = !found || !old.readAt.After(it.readAt); kept {
			return it, otter.WriteOp
		}
		return old, otter.CancelOp
	})
	return kept
}
