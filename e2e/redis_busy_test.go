//go:build integration

package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestAnEventCostsOnlyItsCustomerOnEveryReplica(t *testing.T) {
	wantEachEventToCostOnlyItsCustomer(startRedis(t).pair(writable))
}

// stream returns the key of the stream of invalidations, once something has been published.
func (r *redisServer) stream() string { return r.client.Keys(r.Context(), "*:drops").Val()[0] }

func TestASlowRedisIsNotDownAndRequestsShareItsRoundTrips(t *testing.T) {
	const clients, requests = 64, 3
	replicas, proxies := startRedis(t).pairBehindProxies(env{"CALLER_RATE_LIMIT": "1000/1m"})
	slow, s := replicas[0], replicas[0].subscriptions("acme", 1, 1)[0]
	for _, replica := range replicas {
		replica.wantStatusOf(s, "ACTIVE", slow.as("acme"))
	}
	slow.calls()
	proxies[0].delay.Store(int64(150 * time.Millisecond))
	proxies[0].roundTrips.Store(0)
	sideBySide(clients, func(int) {
		for range requests {
			slow.wantStatusOf(s, "ACTIVE", slow.as("acme"))
		}
	})
	if n := proxies[0].roundTrips.Load(); n > clients*requests/8 || strings.Contains(slow.log.String(), "Redis is unavailable") {
		t.Errorf("%d requests took %d round trips, and the log has\n%.2000s", clients*requests, n, slow.log)
	}
	replicas[1].wantStatusOf(s, "ACTIVE")
	slow.wantCalls(0)
}

func TestAReplicaWhoseConnectionsGoSilentIsNeverStaleAndCostsTheOthersNothing(t *testing.T) {
	replicas, proxies := startRedis(t).pairBehindProxies()
	troubled, healthy := replicas[0], replicas[1]
	s, bystander := healthy.subscriptions("acme", 1, 1)[0], healthy.subscriptions("other", 1, 1)[0]
	healthy.wantStatusOf(bystander, "ACTIVE")
	troubled.wantStatusOf(s, "ACTIVE")
	proxies[0].silences.Add(1)
	healthy.cancel(s, true)
	troubled.wantStatusOf(s, "CANCELED")
	troubled.cancel(s, true)
	healthy.calls()
	healthy.wantStatusOf(bystander, "ACTIVE")
	healthy.wantCalls(0)
}

func TestAnInvalidationThatRedisRefusedIsMadeGood(t *testing.T) {
	for name, commands := range map[string][2]string{
		"full":     {"config set maxmemory 1", "config set maxmemory 0"},
		"no xadd":  {"acl setuser default -xadd", "acl setuser default +xadd"},
		"no xread": {"acl setuser default -xread", "acl setuser default +xread"},
	} {
		t.Run(name, func(t *testing.T) {
			r := startRedis(t)
			a, b := r.pair(writable)
			s := a.subscriptions("acme", 1, 1)[0]
			b.ask(s, `cancelAtPeriodEnd`).ok()
			r.do(commands[0])
			a.mutate(cancelField, s).leaves(true)
			r.do(commands[1])
			eventually(t, "the write reaches the other replica", func() bool { return b.ask(s, `cancelAtPeriodEnd`).one("s.cancelAtPeriodEnd") == "true" })
			if log := a.log.String() + b.log.String(); strings.Contains(log, "Redis is unavailable") {
				t.Error(log)
			}
		})
	}
}

func TestNoInvalidationIsLostWhenTheClockOfRedisGoesBack(t *testing.T) {
	r := startRedis(t)
	a, b := r.pair()
	all := a.subscriptions("acme", 3, 1)
	a.cancel(all[0], true)
	// The stream gets an id from tomorrow, which both replicas see, and is then lost as in a restart.
	key := r.stream()
	r.do(fmt.Sprint("xsetid ", key, " ", time.Now().Add(24*time.Hour).UnixMilli(), "-0"))
	a.cancel(all[0], true)
	b.wantStatusOf(all[0], "CANCELED")
	r.do("del " + key)
	for _, s := range all[1:] {
		b.wantStatusOf(s, "ACTIVE")
		a.announce(s)
		b.wantStatusOf(s, "CANCELED")
	}
}
