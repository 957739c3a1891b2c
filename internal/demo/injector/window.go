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

// full forgets the calls that have left the window, and reports whether the rest reach the limit.
func (w *Window) full(now time.Time) bool {
	for len(w.admitted) > 0 && now.Sub(w.admitted[0]) >= w.span {
		w.admitted = w.admitted[1:]
	}
	return w.limit > 0 && len(w.admitted) == w.limit
}

func (w *Window) add(now time.Time) {
	if w.limit > 0 {
		w.admitted = append(w.admitted, now)
	}
}

func (w *Window) usage(now time.Time) RateUsage {
	usage := RateUsage{Limit: w.limit, Span: w.span, Remaining: w.limit - len(w.admitted), Reset: w.span}
	if len(w.admitted) > 0 {
		usage.Reset -= now.Sub(w.admitted[0])
	}
	return usage
}

// RateUsage is the state of a Window, for a vendor's response headers.
type RateUsage struct {
	Limit, Remaining int
	Span             time.Duration
	// Reset is the time until the oldest call leaves the window.
	Reset time.Duration
}
