// Package cache keeps vendor reads and whole responses for a short time, in this process and, if
// there is one, in a store that all replicas share.
package cache

import (
	"bytes"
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
	// Publish has every replica apply an invalidation. After an error, it goes on trying in the background.
	Publish(ctx context.Context, invalidation Invalidation) error
	// Sync returns once this replica has applied all that was published before the given time.
	Sync(ctx context.Context, before time.Time)
	// InSync reports whether this replica is getting the others' invalidations.
	InSync() bool
}

// Metadata tells how old a value is and what would invalidate it.
type Metadata struct {
	// ReadAt is when the oldest vendor read behind the value began.
	ReadAt time.Time
	// Expires is when the first of those reads expires. If it is zero, that is the store's TTL after ReadAt.
	Expires time.Time
	Tags    []string
}

// Entry is a value with its metadata.
type Entry[V any] struct {
	Metadata
	Value V
}

// Store holds the entries of all typed caches under one bound.
type Store struct {
	ttl, longestTTL time.Duration
	ttlByAccount    map[string]time.Duration
	local           *otter.Cache[localKey, item]
	remote          Remote
	invalidations   invalidations
	metrics         *telemetry.Metrics
}

type localKey struct{ namespace, key string }

type item struct {
	entry           any // an *Entry of the typed cache's type
	readAt, expires time.Time
	bytes           uint32
}

// New returns a store whose entries live for ttl after they were read, unless they say otherwise. With a
// ttl of 0 it keeps nothing. maxBytes bounds what this process keeps, and remote may be nil.
func New(ttl time.Duration, maxBytes uint64, remote Remote, metrics *telemetry.Metrics) *Store {
	return &Store{ttl: ttl, longestTTL: ttl, ttlByAccount: map[string]time.Duration{}, remote: remote, metrics: metrics, local: otter.Must(&otter.Options[localKey, item]{
		MaximumWeight: maxBytes,
		Weigher:       func(_ localKey, it item) uint32 { return it.bytes },
		ExpiryCalculator: otter.ExpiryWritingFunc(func(e otter.Entry[localKey, item]) time.Duration {
			return max(time.Nanosecond, time.Until(e.Value.expires))
		}),
	})}
}

// SetTTL gives the reads of one vendor account a TTL of their own. A TTL longer than the store's
// applies only while the remote store is in sync. Call it before the store is used.
func (s *Store) SetTTL(account string, ttl time.Duration) {
	s.ttlByAccount[account], s.longestTTL = ttl, max(s.longestTTL, ttl)
}

// TTL returns how long the reads of a vendor account are kept.
func (s *Store) TTL(account string) time.Duration {
	if ttl, ok := s.ttlByAccount[account]; ok {
		return ttl
	}
	return s.ttl
}

// Enabled reports whether the store keeps anything.
func (s *Store) Enabled() bool { return s.longestTTL > 0 }

// Close stops the store's goroutines.
func (s *Store) Close() { s.local.StopAllGoroutines() }

func (s *Store) expiry(metadata Metadata) time.Time {
	if metadata.Expires.IsZero() {
		return metadata.ReadAt.Add(s.ttl)
	}
	return metadata.Expires
}

func (s *Store) current(metadata Metadata) bool {
	return time.Until(s.expiry(metadata)) > 0 && time.Since(metadata.ReadAt) < s.maxAge() && s.Unchanged(metadata.ReadAt, metadata.Tags)
}

// maxAge returns the age of the oldest entry that may be served now. A long TTL relies on invalidations, so
// a replica that is not getting them falls back to the store's own.
func (s *Store) maxAge() time.Duration {
	if s.remote != nil && !s.remote.InSync() {
		return s.ttl
	}
	return s.longestTTL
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
	entry := s.findLocally(key)
	if entry != nil {
		s.hits.Inc()
	}
	return entry
}

// Get returns a current entry from this process or the remote store, or nil.
func (s *Typed[V]) Get(ctx context.Context, key string) *Entry[V] {
	if !s.store.Enabled() {
		return nil
	}
	entry := s.find(ctx, key)
	if entry == nil {
		s.misses.Inc()
	} else {
		s.hits.Inc()
	}
	return entry
}

// Compare reports whether a key has a current entry, and whether that entry has this very value.
func (s *Typed[V]) Compare(ctx context.Context, key string, value V) (held, same bool) {
	entry := s.find(ctx, key)
	if entry == nil {
		return false, false
	}
	// They are compared as they are stored, since the entry may have been through JSON.
	old, oldErr := encode(entry.Value)
	given, givenErr := encode(value)
	return true, oldErr == nil && givenErr == nil && bytes.Equal(old, given)
}

func encode[T any](value T) ([]byte, error) {
	return json.Marshal(value, json.OmitZeroStructFields(true))
}

func (s *Typed[V]) findLocally(key string) *Entry[V] {
	it, _ := s.store.local.GetIfPresent(localKey{s.namespace, key})
	if entry, ok := it.entry.(*Entry[V]); ok && s.store.current(entry.Metadata) {
		return entry
	}
	return nil
}

func (s *Typed[V]) find(ctx context.Context, key string) *Entry[V] {
	if entry := s.findLocally(key); entry != nil || s.store.remote == nil {
		return entry
	}
	var entry Entry[V]
	data, ok := s.store.remote.Get(ctx, s.namespace, key)
	if !ok || json.Unmarshal(data, &entry) != nil || !s.store.current(entry.Metadata) {
		return nil
	}
	s.putLocally(key, &entry)
	return &entry
}

// Put stores an entry, unless it is stale already or a newer one is there.
func (s *Typed[V]) Put(ctx context.Context, key string, entry *Entry[V]) {
	if !s.store.current(entry.Metadata) || !s.putLocally(key, entry) || s.store.remote == nil {
		return
	}
	if data, err := encode(entry); err == nil {
		s.store.remote.Set(ctx, s.namespace, key, data, time.Until(s.store.expiry(entry.Metadata)))
	}
}

func (s *Typed[V]) putLocally(key string, entry *Entry[V]) (kept bool) {
	const overhead = 200 // the key and otter's own record of it
	size := uint32(min(overhead+len(key)+sizeOf(entry), math.MaxUint32))
	it := item{entry: entry, readAt: entry.ReadAt, expires: s.store.expiry(entry.Metadata), bytes: size}
	s.store.local.Compute(localKey{s.namespace, key}, func(old item, found bool) (item, otter.ComputeOp) {
		if kept = !found || !old.readAt.After(it.readAt); kept {
			return it, otter.WriteOp
		}
		return old, otter.CancelOp
	})
	return kept
}
