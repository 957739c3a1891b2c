package injector

import "time"

// Window is a sliding-window rate limit. It belongs to one Injector, whose lock guards it.
type Window struct {
	limit    int
	span     time.Duration
	admitted []time.Time // oldest first
}

// NewWindow allows limit calls in any stretch of span. A limit of zero allows all.
func NewWindow(limit int, span time.Duration) *Window {
	return &Window{limit: limit, span: span}
}

// take spends one call and returns zero, or returns how long it is until one can be spent.
func (w *Window) take(now time.Time) time.Duration {
	if w.limit == 0 {
		return 0
	}
	if len(w.admitted) == w.limit {
		if wait := w.span - now.Sub(w.admitted[0]); wait > 0 {
			return wait
		}
		w.admitted = w.admitted[1:]
	}
	w.admitted = append(w.admitted, now)
	return 0
}
