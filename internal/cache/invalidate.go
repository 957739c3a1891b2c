package cache

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"
)

// Invalidation makes stale all that was read until At with any of the Tags.
type Invalidation struct {
	Tags []string
	At   time.Time
	// OldTags, if set, take the place of Tags on replicas of release 884feec, whose entries have fewer tags.
	OldTags []string
}

// invalidations records when each tag was last invalidated. Entries are checked against it when they are
// used, and never searched for, so an invalidation also catches a read that was in flight when it came.
type invalidations struct {
	mu      sync.RWMutex
	byTag   map[string]time.Time
	latest  time.Time
	sweptAt time.Time
}

// retention returns how long invalidations are kept. It is never zero, because requests share a read in
// flight for one second even with the cache off.
func (s *Store) retention() time.Duration { return max(s.longestTTL, time.Second) }

// Unchanged reports whether it is certain that none of the tags has been invalidated since a time.
func (s *Store) Unchanged(since time.Time, tags []string) bool {
	log := &s.invalidations
	log.mu.RLock()
	defer log.mu.RUnlock()
	invalidated := func(tag string) bool { return !since.After(log.byTag[tag]) }
	return time.Since(since) < max(s.maxAge(), time.Second) &&
		(since.After(log.latest) || !invalidated(Everything) && !slices.ContainsFunc(tags, invalidated))
}

// Invalidate applies an invalidation on every replica. An error means that only this one has it so far.
func (s *Store) Invalidate(ctx context.Context, invalidation Invalidation) error {
	s.InvalidateLocally(invalidation.Tags, invalidation.At)
	if s.remote == nil {
		return nil
	}
	return s.remote.Publish(ctx, invalidation)
}

// Sync applies the invalidations that any replica acknowledged before a time, such as a request's arrival.
func (s *Store) Sync(ctx context.Context, before time.Time) {
	if s.remote != nil {
		s.remote.Sync(ctx, before)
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
	if time.Since(log.sweptAt) > s.retention() {
		maps.DeleteFunc(log.byTag, func(_ string, at time.Time) bool { return time.Since(at) > s.retention() })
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
