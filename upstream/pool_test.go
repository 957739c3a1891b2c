package upstream

import (
	"net/http"
	"testing"
	"testing/synctest"
	"time"
)

func TestACountOfFreePlacesLapsesIfLaterResponsesBringNone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := New("Vendor", "", Config{Concurrency: 20})
		c.followReport(http.Header{"Concurrency-Limit-Remaining": {"1"}})
		for _, want := range []int{1, 20} {
			time.Sleep(reportLife * 2 / 3)
			if c.followReport(http.Header{}); c.pool.available() != want {
				t.Errorf("%d places, want %d", c.pool.available(), want)
			}
		}
	})
}
