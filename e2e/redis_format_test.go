//go:build integration

package e2e

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
)

func TestTheStreamStillWorksWithReplicasOfTheFirstFormat(t *testing.T) {
	r := startRedis(t)
	a, _ := r.pair(env{"CACHE_TTL": "10s", "SURECART_CACHE_TTL": "1h"})
	s := a.subscriptions("acme", 1, 30)[0]
	for _, e := range eventsAbout(s) {
		a.deliver(e).wantStatus(http.StatusNoContent)
	}
	// They read only tags and at, and put only its subscription's id and "surecart" on a page of periods.
	for _, message := range r.client.XRange(t.Context(), r.stream(), "-", "+").Val() {
		tags := strings.Fields(message.Values["tags"].(string))
		_, err := time.Parse(time.RFC3339Nano, message.Values["at"].(string))
		reaches := slices.Contains(tags, "surecart:event") && (slices.Contains(tags, "surecart") || slices.Contains(tags, s.ID))
		if isHeartbeat := len(tags) == 0 && message.Values["exact"] == nil; err != nil || !reaches && !isHeartbeat {
			t.Errorf("they would miss %v", message.Values)
		}
	}
	if kept := r.client.PTTL(t.Context(), r.stream()).Val(); kept < time.Hour {
		t.Errorf("invalidations are kept for %v, which is less than reads are", kept)
	}
	for i, tags := range []string{"surecart", s.ID + " " + s.CustomerID + " surecart:unbound", s.CustomerID} {
		a.sureCart.Put(withQuantity(s, 2+i))
		r.client.XAdd(t.Context(), &redis.XAddArgs{Stream: r.stream(), Values: []string{"tags", tags + " surecart:event", "at", time.Now().Format(time.RFC3339Nano)}})
		a.wantQuantity(s, "acme", 2+i)
	}
}
