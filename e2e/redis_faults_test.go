//go:build integration

package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"billinggraph/internal/demo/surecartsim"
)

func TestReplicasSurviveRedisAndRecover(t *testing.T) {
	for name, outage := range map[string][2]func(*redisServer){
		"killed": {(*redisServer).kill, (*redisServer).start},
		"frozen": {func(r *redisServer) { _ = r.process.Process.Signal(syscall.SIGSTOP) }, func(r *redisServer) { _ = r.process.Process.Signal(syscall.SIGCONT) }},
	} {
		t.Run(name, func(t *testing.T) {
			r := startRedis(t)
			a, b := r.pair(env{"CALLER_RATE_LIMIT": "2/1h"})
			both := a.subscriptions("acme", 2, 1)
			outage[0](r)
			for _, replica := range []*world{a, b} {
				replica.wantStatusOf(both[0], "ACTIVE", a.as("acme"))
				replica.wantStatusOf(both[0], "ACTIVE", a.as("acme"))
				replica.query(viewer, a.as("acme")).fails("RATE_LIMITED")
				if a.wantCalls(1); !strings.Contains(replica.log.String(), "Redis is unavailable") {
					t.Errorf("the log does not say so: %s", replica.log)
				}
			}
			late := a.replica(nil)
			late.query(viewer).ok()
			outage[1](r)
			for _, replica := range []*world{a, b, late} {
				replica.wantMetric("billinggraph_redis_up 1")
			}
			for _, replica := range []*world{a, b, late} {
				replica.wantStatusOf(both[1], "ACTIVE")
			}
			a.wantCalls(1)
		})
	}
}

// announce cancels a subscription at the vendor and sends its webhook until it is acknowledged, as
// SureCart would. It returns how often that failed.
func (w *world) announce(s surecartsim.Subscription) (failures int) {
	w.cancel(s, false)
	eventually(w.T, "the webhook is acknowledged", func() bool {
		a := w.webhook(webhookSecret, time.Now(), "subscription.canceled", vars{"id": s.ID, "customer": s.CustomerID})
		if a.status != http.StatusNoContent {
			a.wantStatus(http.StatusServiceUnavailable)
			failures++
		}
		return a.status == http.StatusNoContent
	})
	return failures
}

func TestAWebhookOverTLSSurvivesIdleCloses(t *testing.T) {
	r := startRedisWithTLS(t, "--timeout", "1")
	a, b := r.pair()
	s := a.subscriptions("acme", 1, 1)[0]
	sideBySide(20, func(i int) { []*world{a, b}[i%2].wantStatusOf(s, "ACTIVE") }) // to open all their connections
	eventually(t, "only this client is left", func() bool { return strings.Count(r.do("client list"), "\n") == 1 })
	if failures := a.announce(s); failures > 0 {
		t.Errorf("the webhook failed %d times", failures)
	}
	b.wantStatusOf(s, "CANCELED")
	if log := a.log.String() + b.log.String(); strings.Contains(log, "Redis is unavailable") {
		t.Error(log)
	}
}

func TestNoAcknowledgedWebhookIsLostHoweverRedisFails(t *testing.T) {
	r := startRedisWithTLS(t)
	a, b := r.pair()
	restart := func() { r.kill(); r.start() }
	faults := []func(){func() {}, func() { r.do("client kill type normal") }, restart, func() { r.do("flushall") }}
	subscriptions := a.subscriptions("acme", len(faults)*len(faults), 1)
	for i, s := range subscriptions {
		before, after := faults[i/len(faults)], faults[i%len(faults)]
		a.wantStatusOf(s, "ACTIVE")
		b.wantStatusOf(s, "ACTIVE")
		r.do("save") // a restart brings the old read back, without the invalidation
		before()
		a.announce(s)
		if i%len(faults) == 3 { // a flush breaks no connection, so it may only follow delivery
			eventually(t, "the other replica has it", func() bool { return b.statusOf(s) == "CANCELED" })
		}
		after()
		for _, replica := range []*world{a, b} {
			eventually(t, fmt.Sprint("the replica has the change after fault ", i), func() bool { return replica.statusOf(s) == "CANCELED" })
		}
	}
}

func TestAWebhookIsNotAcknowledgedWhileRedisIsDown(t *testing.T) {
	r := startRedisWithTLS(t)
	a, b := r.pair(writable)
	both := a.subscriptions("acme", 2, 1)
	b.ask(both[1], `cancelAtPeriodEnd`).ok().want("s.cancelAtPeriodEnd", "false")
	r.kill()
	a.webhook(webhookSecret, time.Now(), "subscription.canceled", vars{"id": both[0].ID}).wantStatus(http.StatusServiceUnavailable)
	a.mutate(cancelField, both[1]).leaves(true)
	r.start()
	eventually(t, "the write reaches the other replica", func() bool { return b.ask(both[1], `cancelAtPeriodEnd`).one("s.cancelAtPeriodEnd") == "true" })
}

func TestARefusedCommandIsLoggedOnceAndTheOthersGoOn(t *testing.T) {
	r := startRedis(t)
	r.do("acl setuser app on >secret ~* +@all -@scripting")
	a, b := r.pair(env{"REDIS_URL": "redis://app:secret@" + r.addr, "CALLER_RATE_LIMIT": "1000/1m"})
	for _, s := range a.subscriptions("acme", 5, 1) {
		b.wantStatusOf(s, "ACTIVE", a.as("acme"))
		a.cancel(s, true)
		b.wantStatusOf(s, "CANCELED", a.as("acme"))
	}
	r.do("acl setuser app +@scripting")
	b.query(viewer, a.as("acme")).ok()
	for line, want := range map[string]int{"Redis is connected": 1, "Redis refuses a command": 1, "Redis accepts a command again": 1, "Redis is unavailable": 0} {
		if got := strings.Count(b.log.String(), line); got != want {
			t.Errorf("%q is logged %d times, want %d", line, got, want)
		}
	}
}

func TestAVendorsPauseHoldsAfterRedisForgetsIt(t *testing.T) {
	for _, rate := range []string{"140/10s", "off"} {
		r := startRedis(t)
		a, _ := r.pair(env{"SURECART_RATE_LIMIT": rate})
		a.sureCart.Intercept(reply("", 429, "", "Retry-After", "120"))
		a.query(`{subscriptions{totalCount}}`).fails("RATE_LIMITED")
		r.do("flushall")
		r.do("config resetstat")
		a.query(`{subscriptions{totalCount}}`).fails("RATE_LIMITED", "asked this server to wait")
		a.wantCalls(1)
		if reservations := r.callsOf("evalsha"); reservations > 1 {
			t.Errorf("with the rate %s: %d reservations", rate, reservations)
		}
	}
}
