package cache

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"
)

// drops records when each tag was last outdated. Entries are judged against it when they are used,
// and never searched for, so a drop also catches a read that was under way when it came.
type drops struct {
	mu      sync.RWMutex
	byTag   map[string]time.Time
	latest  time.Time
	sweptAt time.Time
}

// IsInvalidated reports whether one of the metadata's tags has been dropped since it was read.
func (s *Store) IsInvalidated(metadata Metadata) bool {
	d := &s.drops
	d.mu.RLock()
	defer d.mu.RUnlock()
	return !metadata.ReadAt.After(d.latest) && slices.ContainsFunc(metadata.Tags, func(tag string) bool {
		return !metadata.ReadAt.After(d.byTag[tag])
	})
}

// Invalidate outdates, on every replica, all that was read until at with any of these tags.
func (s *Store) Invalidate(ctx context.Context, tags []string, at time.Time) error {
	s.InvalidateLocally(tags, at)
	if s.remote == nil {
		return nil
	}
	return s.remote.Publish(ctx, tags, at)
}

// InvalidateLocally is Invalidate for this process alone.
func (s *Store) InvalidateLocally(tags []string, at time.Time) {
	d := &s.drops
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.byTag == nil {
		d.byTag = map[string]time.Time{}
	}
	if time.Since(d.sweptAt) > s.ttl {
		maps.DeleteFunc(d.byTag, func(_ string, at time.Time) bool { return time.Since(at) > s.ttl })
		d.sweptAt = time.Now()
	}
	for _, tag := range tags {
		if at.After(d.byTag[tag]) {
			d.byTag[tag] = at
		}
	}
	if at.After(d.latest) {
		d.latest = at
	}
}
