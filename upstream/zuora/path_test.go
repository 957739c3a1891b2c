package zuora

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestOnlyCallsAboutAnotherKeyWaitForASlowFirstCall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, start := newPathVariants("", "/new", "/old"), time.Now()
		go func() {
			_ = p.try(t.Context(), "first", false, func(string) error { <-t.Context().Done(); return nil })
		}()
		synctest.Wait()
		for _, c := range []struct {
			key  string
			wait time.Duration
		}{{"first", 0}, {"other", headStart}} {
			err := p.try(t.Context(), c.key, false, func(string) error { return nil })
			if waited := time.Since(start); waited != c.wait || err != nil {
				t.Errorf("a call about %q waited %v and gave %v, want %v", c.key, waited, err, c.wait)
			}
		}
	})
}
