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

// Outdates reports whether one of the stamp's tags has been dropped since it was read.
func (s *Store) Outdates(stamp Stamp) bool {
	d := &s.drops
	d.mu.RLock()
	defer d.mu.RUnlock()
	return !stamp.ReadAt.After(d.latest) && slices.ContainsFunc(stamp.Tags, func(tag string) bool {
		return !stamp.ReadAt.After(d.byTag[tag])
	})
}

// Drop outdates, on every replica, all that was read until at with any of these tags.
func (s *Store) Drop(ctx context.Context, tags []string, at time.Time) {
	s.Outdate(tags, at)
	if s.remote != nil {
		s.remote.Announce(ctx, tags, at)
	}
}

// Outdate is Drop for this process alone.
func (s *Store) Outdate(tags []string, at time.Time) {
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
