// Package memory bounds the memory of all requests together. A request reserves memory before it uses it, and
// keeps its reservation until its response is written.
package memory

import (
	"context"
	"sync"
	"time"

	"billinggraph/graph/model"
)

// A request's first bytes come from the small pool, and further ones from the medium pool. A request waits for the
// large pool only if its next bytes fit in neither, so large requests do not hold up small ones.
const (
	maxSmallReservation  = 512 << 10
	maxMediumReservation = 4 << 20
	// maxLargeReservation is about what the largest operation within the limits takes. A higher estimate is cut to it.
	maxLargeReservation = 160 << 20

	maxWait = 5 * time.Second
)

// ErrFull is the error of a request for which no memory is free, whether or not it has waited.
var ErrFull = &model.Error{
	Code: model.RateLimited, Message: "the server is busy with large operations; try again, or ask for fewer rows", RetryAfter: maxWait,
}

// Budget is the memory that one replica gives to requests.
type Budget struct {
	small, medium, large pool
	// waiting takes over the small bytes of a request while it waits for the large pool.
	waiting pool
}

// NewBudget returns a budget of 312 MiB.
func NewBudget() *Budget {
	return &Budget{
		waiting: pool{size: 16 << 20, share: 8 << 20},
		small:   pool{size: 40 << 20, share: 4 << 20},
		medium:  pool{size: 32 << 20, share: 8 << 20},
		large:   pool{size: 224 << 20, share: 112 << 20},
	}
}

// Reservation is the memory that one request holds. A nil Reservation is unbounded.
type Reservation struct {
	budget *Budget
	caller string

	// mu is held while the reservation waits, so that the operation's other fields wait too.
	mu                   sync.Mutex
	first                int // what Reserve took of the small pool
	small, medium, large int // what was added since
	err                  error
}

// Reserve waits for the first bytes of a request. Requests with the same non-empty caller have one share of each pool.
func (b *Budget) Reserve(ctx context.Context, caller string, bytes int) (*Reservation, error) {
	if err := b.small.take(ctx, caller, bytes); err != nil {
		return nil, err
	}
	return &Reservation{budget: b, caller: caller, first: bytes}, nil
}

// Add reserves more bytes, and waits for them if it must.
func (r *Reservation) Add(ctx context.Context, bytes int) error { return r.AddPart(ctx, bytes, 0) }

// AddPart is Add for one part of a running operation, whose parts need no more than whole together. If it must
// wait, it waits for the whole. So no two operations can each hold half of the memory and wait for the other half.
func (r *Reservation) AddPart(ctx context.Context, bytes, whole int) error {
	if r == nil {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.err != nil, whole > 0 && r.large >= min(whole, maxLargeReservation): // it has the whole already
	case r.small+bytes <= maxSmallReservation && r.budget.small.tryTake(r.caller, bytes):
		r.small += bytes
	case r.medium+bytes <= maxMediumReservation && r.budget.medium.tryTake(r.caller, bytes):
		r.medium += bytes
	default:
		r.err = r.growLarge(ctx, min(max(r.large+r.small+bytes, whole), maxLargeReservation))
	}
	return r.err
}

// growLarge makes the reservation hold bytes of the large pool, and leaves the small pool to small requests.
func (r *Reservation) growLarge(ctx context.Context, bytes int) error {
	b, small := r.budget, r.small
	if r.large > 0 { // it never waits while it holds some, since two could then wait for each other
		if !b.large.takeMore(r.caller, bytes-r.large) {
			return ErrFull
		}
		r.large = bytes
		return nil
	}
	if !b.waiting.tryTake(r.caller, small) {
		return ErrFull
	}
	defer b.waiting.give(r.caller, small)
	b.small.give(r.caller, small)
	r.small = 0
	if err := b.large.take(ctx, r.caller, bytes); err != nil {
		return err
	}
	r.large = bytes
	return nil
}

// Err returns ErrFull if the reservation has been refused more bytes.
func (r *Reservation) Err() error {
	if r == nil {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.err
}

// Shrink gives back what the reservation has added beyond bytes.
func (r *Reservation) Shrink(bytes int) {
	if r == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	large := min(r.large, bytes)
	medium := min(r.medium, bytes-large)
	small := min(r.small, bytes-large-medium)
	r.budget.large.give(r.caller, r.large-large)
	r.budget.medium.give(r.caller, r.medium-medium)
	r.budget.small.give(r.caller, r.small-small)
	r.large, r.medium, r.small = large, medium, small
}

// Release gives everything back. A deferred part may still be running, so it also refuses any later Add.
func (r *Reservation) Release() {
	r.mu.Lock()
	r.err = ErrFull
	r.budget.small.give(r.caller, r.first)
	r.mu.Unlock()
	r.Shrink(0)
}
