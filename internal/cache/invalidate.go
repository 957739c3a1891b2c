package cache

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"
)

// invalidations records when each tag was last invalidated. Entries are checked against it when they are
// used, and never searched for, so an invalidation also catches a read that was in flight when it came.
type invalidations struct {
	mu      sync.RWMutex
	byTag   map[string]time.Time
	latest  time.Time
	sweptAt time.Time
}

// IsInvalidated reports whether one of the metadata's tags has been invalidated since it was read.
func (s *Store) IsInvalidated(metadata Metadata) bool {
	log := &s.invalidations
	log.mu.RLock()
	defer log.mu.RUnlock()
	return !metadata.ReadAt.After(log.latest) && slices.ContainsFunc(metadata.Tags, func(tag string) bool {
		return !metadata.ReadAt.After(log.byTag[tag])
	})
}

// Invalidate makes stale, on every replica, all that was read until at with any of these tags.
// An error means that only this process has it.
func (s *Store) Invalidate(ctx context.Context, tags []string, at time.Time) error {
	s.InvalidateLocally(tags, at)
	if s.remote == nil {
		return nil
	}
	return s.remote.Publish(ctx, tags, at)
}

// Sync applies the invalidations that other replicas have acknowledged. Call it before serving a request.
func (s *Store) Sync(ctx context.Context) {
	if s.remote != nil {
		s.remote.Sync(ctx)
	}
}

// InvalidateLocally is Invalidate for this process alone.
func (s *Store) InvalidateLocally(tags []string, at time.Time) {
	log := &s.invalidations
	log.mu.Lock()
	defer log.mu.Unlock()
	if log.byTag == nil {
		log.byTag = map[string]time.Time{}
	}
	if time.Since(log.sweptAt) > s.MaxSharedAge() {
		maps.DeleteFunc(log.byTag, func(_ string, at time.Time) bool { return time.Since(at) > s.MaxSharedAge() })
		log.sweptAt = time.Now()
	}
	for _, tag := range tags {
		if at.After(log.byTag[tag]) {
			log.byTag[tag] = at
		}
	}
	if at.After(log.latest) {
		log.latest = at
	}
}
