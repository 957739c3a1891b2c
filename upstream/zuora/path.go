package zuora

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"billinggraph/upstream"
)

// headStart is the longest that other calls wait while the server's first call finds the right path.
const headStart = 2 * time.Second

// pathVariants is a part of a path that differs between versions of the API. It remembers the variant
// that works on this tenant, and tries the others again if that one stops working.
type pathVariants struct {
	variants []string
	chosen   atomic.Int32
	// proven is set once the chosen variant has returned data.
	proven   atomic.Bool
	firstKey atomic.Pointer[string] // the commitment or the account that the first call read
	tried    chan struct{}          // closed when the first call has ended, or headStart has passed
}

// newPathVariants uses only the fixed variant, if that is not empty.
func newPathVariants(fixed string, variants ...string) *pathVariants {
	if fixed != "" {
		variants = []string{fixed}
	}
	return &pathVariants{variants: variants, tried: make(chan struct{})}
}

func (p *pathVariants) current() string { return p.variants[p.chosen.Load()] }

// try makes the call with each variant in turn, until one has the endpoint. Some "not found" errors do not say
// whether the record or the path is missing. Those also move on to the next variant, unless trusted is set.
// key is the commitment or the account that the call reads.
func (p *pathVariants) try(ctx context.Context, key string, trusted bool, call func(variant string) error) error {
	// Other calls wait for the very first one, so that a cold server finds the path once. They wait for
	// headStart at most, since that call may be slow. Calls about the same key do not wait: the first call
	// may be a prefetched list, which must not delay its own commitment.
	switch {
	case len(p.variants) == 1: // there is nothing to find
	case p.firstKey.Load() == nil && p.firstKey.CompareAndSwap(nil, new(key)):
		tried := sync.OnceFunc(func() { close(p.tried) })
		defer time.AfterFunc(headStart, tried).Stop()
		defer tried()
	case *p.firstKey.Load() != key:
		select {
		case <-p.tried:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	var failure error
	first := int(p.chosen.Load())
	for i := range p.variants {
		n := (first + i) % len(p.variants)
		switch err := call(p.variants[n]); {
		case errors.Is(err, errUnclearNotFound) && !trusted:
			failure = err
		case !errors.Is(err, upstream.ErrNoEndpoint):
			p.chosen.Store(int32(n))
			if err == nil {
				p.proven.Store(true)
			}
			return err
		case failure == nil:
			failure = err
		}
	}
	return failure
}
