package fetch

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"
)

// errAbandoned ends a read that timed out, or whose operations have all ended. An operation that is still
// waiting then starts a new read.
var errAbandoned = errors.New("nobody waits for this read any more")

// callID tells vendor calls apart, so that a call which serves several keys is counted once.
type callID = int64

var lastCall atomic.Int64

// waiters is the operations that wait for one read, and the calls made for it so far.
type waiters struct {
	mu    sync.Mutex
	ops   []*Operation
	calls []callID
}

func (w *waiters) join(op *Operation) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.ops = append(w.ops, op)
}

func (w *waiters) allEnded() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return !slices.ContainsFunc(w.ops, func(op *Operation) bool { return op.ctx.Err() == nil })
}

func (w *waiters) callsSoFar() []callID {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clip(w.calls)
}

// readsMeter is the upstream.Meter of a call that serves these reads.
type readsMeter []*waiters

// Spend counts the call once for each waiting operation, and refuses the call if no operation admits it.
func (m readsMeter) Spend() error {
	call, admitted := lastCall.Add(1), map[*Operation]bool{}
	for _, w := range m {
		w.mu.Lock()
		wanted := false
		for _, op := range w.ops {
			if admitted[op] || op.admit() {
				admitted[op], wanted = true, true
			}
		}
		if wanted {
			w.calls = append(w.calls, call)
		}
		w.mu.Unlock()
	}
	if len(admitted) == 0 {
		return errAbandoned
	}
	return nil
}
