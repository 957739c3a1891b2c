package zuora

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"billinggraph/upstream"
)

const headStart = 2 * time.Second

// spelling is a part of a path that the generations of the API write differently. It remembers
// the one that the tenant answers to, and looks again if that stops answering.
type spelling struct {
	options []string
	chosen  atomic.Int32
	started atomic.Bool
	tried   chan struct{} // closed when the first call has had its head start
}

func newSpelling(fixed string, options ...string) *spelling {
	s := &spelling{options: options, tried: make(chan struct{})}
	if fixed != "" {
		s.options = []string{fixed}
		s.started.Store(true)
		close(s.tried)
	}
	return s
}

func (s *spelling) current() string { return s.options[s.chosen.Load()] }

// try calls with each spelling until one has an endpoint.
func (s *spelling) try(ctx context.Context, call func(option string) error) error {
	// The very first call gets a head start, so that a cold server finds the path once and not for
	// each call. It is short, since that call may be a slow one.
	if !s.started.Load() && !s.started.Swap(true) {
		tried := sync.OnceFunc(func() { close(s.tried) })
		defer time.AfterFunc(headStart, tried).Stop()
		defer tried()
	} else {
		select {
		case <-s.tried:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	var err error
	first := int(s.chosen.Load())
	for i := range s.options {
		n := (first + i) % len(s.options)
		if err = call(s.options[n]); !errors.Is(err, upstream.ErrNoEndpoint) {
			s.chosen.Store(int32(n))
			break
		}
	}
	return err
}
