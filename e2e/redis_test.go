//go:build integration

package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo/surecartsim"
)

func TestOneReplicaWarmsTheOther(t *testing.T) {
	r := startRedis(t)
	a, b := r.pair()
	nodes := a.everyNode("acme")
	for _, probes := range rootProbes("acme", nodes) {
		for _, probe := range probes {
			want := a.query("{"+probe+"}", a.as("acme")).ok()
			a.calls()
			b.query("{"+probe+"}", a.as("acme")).is(string(want.Data))
			b.query("{"+probe+" }", a.as("acme")).is(string(want.Data)) // another document, so from the stored reads
			a.wantCalls(0)
			if got := b.query("{"+probe+"}", a.as("other")); strings.Contains(got.body, "acme") {
				t.Errorf("%s leaks: %v", probe, got)
			}
		}
	}
	a.post(vars{"query": viewer, "extensions": persisted(viewer)}).ok()
	b.post(vars{"extensions": persisted(viewer)}).ok()

	for _, key := range r.client.Keys(t.Context(), "*").Val() {
		if !strings.HasPrefix(key, "billinggraph:v1:") || strings.Contains(key, sureCartToken) || r.client.PTTL(t.Context(), key).Val() == -1 {
			t.Errorf("%s has no version, holds a secret or never expires", key)
		}
	}
	// Another merchant on the same Redis gets none of it.
	stranger, _ := r.pair()
	stranger.query(`{commitment(key:"acme-0"){accountNumber}}`).is(`{"commitment":null}`)
}

func TestEveryValueSurvivesRedis(t *testing.T) {
	r := startRedis(t)
	a := startDemo(t, hooked, env{"REDIS_URL": r.url})
	query := everyField(a)
	want := a.query(query).ok()
	if got := a.replica(nil).query(query + " ").is(string(want.Data)); got.Extensions.Cost.VendorCalls > want.Extensions.Cost.VendorCalls/2 {
		t.Errorf("%+v after %+v", got.Extensions.Cost, want.Extensions.Cost)
	}
}

func TestReplicasShareTheirRateLimits(t *testing.T) {
	a, b := startRedis(t).pair(env{"CALLER_RATE_LIMIT": "4/1h", "ZUORA_RATE_LIMIT": "100/1h"})
	replicas := []*world{a, b}
	for i := range 6 {
		caller, vendor := replicas[i%2].query(viewer, a.as("acme")), replicas[i%2].query(fmt.Sprintf(`{commitment(key:"%d"){id}}`, i))
		for got, allowed := range map[*response]int{caller: 4, vendor: 5} {
			if i < allowed {
				got.ok()
			} else {
				got.fails("RATE_LIMITED")
			}
		}
	}
	a.sureCart.Intercept(reply("", 429, "", "Retry-After", "120"))
	a.calls()
	for _, replica := range replicas {
		replica.query(`{subscriptions{totalCount}}`).fails("RATE_LIMITED")
	}
	a.wantCalls(1)
}

func TestTwoReplicasTogetherKeepUnderTheVendorsLimit(t *testing.T) {
	a, b := startRedis(t).pair(env{"SURECART_RATE_LIMIT": "20/1s"}, surecartsim.Options{RateLimit: 30, RateWindow: time.Second})
	sideBySide(50, func(i int) {
		[]*world{a, b}[i%2].query(fmt.Sprintf(`{subscriptions(customerIds:[%q,%q]){totalCount}}`, uuid("x"), uuid(fmt.Sprint(i)))).ok()
	})
	if a.sureCart.Throttled() > 0 || a.sureCart.Count() != 50 {
		t.Errorf("%d of %d calls were throttled", a.sureCart.Throttled(), a.sureCart.Count())
	}
}

func TestAWebhookReachesEveryReplica(t *testing.T) {
	a, b := startRedis(t).pair()
	both := a.subscriptions("acme", 2, 1)
	a.wantStatusOf(both[0], "ACTIVE")
	b.wantStatusOf(both[0], "ACTIVE")
	a.cancel(both[0], true)
	b.wantStatusOf(both[0], "CANCELED")
	a.wantStatusOf(both[0], "CANCELED")

	a.wantStatusOf(both[1], "ACTIVE")
	a.cancel(both[1], true)
	a.replica(nil).wantStatusOf(both[1], "CANCELED") // it starts later, with the old read still in Redis
}

func TestAFreshReadReplacesTheCopyOnEveryReplica(t *testing.T) {
	a, b := startRedis(t).pair()
	s := a.subscriptions("acme", 1, 1)[0]
	b.wantStatusOf(s, "ACTIVE")
	a.cancel(s, false)
	a.wantStatusOf(s, "CANCELED", noCache)
	eventually(t, "the other replica has it", func() bool { return b.statusOf(s) == "CANCELED" })
	a.wantCalls(2)
}

func TestPersistedQueriesInRedisAreBoundedInBytes(t *testing.T) {
	r := startRedis(t)
	a, _ := r.pair()
	for i := range 100 {
		query := fmt.Sprintf("{__typename}#%d%s", i, strings.Repeat("x", 250<<10))
		a.post(vars{"query": query, "extensions": persisted(query)}).ok()
	}
	if n := len(r.client.Keys(t.Context(), "*:persisted_queries:*").Val()); n == 0 || n*250<<10 > 9<<20 {
		t.Errorf("Redis holds %d queries of 250 KiB", n)
	}
}
