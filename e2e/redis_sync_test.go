//go:build integration

package e2e

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/access"
	"billinggraph/internal/demo/surecartsim"
)

// shortTTL is CACHE_TTL in the tests of a long SURECART_CACHE_TTL. They sleep, since the promise is about time.
const shortTTL = time.Second

var longLived = env{"CACHE_TTL": shortTTL.String(), "SURECART_CACHE_TTL": "5m"}

func TestAReplicaOutOfSyncServesNothingOlderThanTheShortTTL(t *testing.T) {
	for name, fault := range map[string]func(*redisServer, *redisProxy){
		"cut off":               func(_ *redisServer, p *redisProxy) { p.stalled.Store(true) },
		"every command refused": func(r *redisServer, _ *redisProxy) { r.do("acl setuser default -@all") },
		"reads refused":         func(r *redisServer, _ *redisProxy) { r.do("acl setuser default -xread") },
		"full":                  func(r *redisServer, _ *redisProxy) { r.do("config set maxmemory 1") },
		"demoted for good":      func(r *redisServer, _ *redisProxy) { r.demote() },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := startRedis(t)
			replicas, proxies := r.pairBehindProxies(writable, longLived)
			a, b := replicas[0], replicas[1]
			s := a.subscriptions("acme", 1, 1)[0]
			a.ask(s, `cancelAtPeriodEnd`).ok()
			time.Sleep(shortTTL)
			a.ask(s, `cancelAtPeriodEnd`).ok()
			a.wantCalls(1)

			fault(r, proxies[0])
			b.mutate(cancelField, s).leaves(true)
			time.Sleep(shortTTL)
			for _, fields := range []string{`cancelAtPeriodEnd`, `cancelAtPeriodEnd id`} { // a cached response, and a cached read
				a.ask(s, fields).ok().want("s.cancelAtPeriodEnd", "true")
			}
			a.wantMetric("billinggraph_redis_up 0")
		})
	}
}

func TestAConnectionToADemotedPrimaryIsReplaced(t *testing.T) {
	old, promoted := startRedis(t), startRedis(t)
	replicas, proxies := old.pairBehindProxies()
	reader, receiver := replicas[0], replicas[1]
	s := reader.subscriptions("acme", 1, 1)[0]
	reader.wantStatusOf(s, "ACTIVE")
	for _, proxy := range proxies {
		proxy.target.Store(&promoted.addr)
	}
	old.demote()
	receiver.cancel(s, true) // READONLY is retried, so the webhook is acknowledged the first time
	time.Sleep(3 * time.Second)
	reader.wantStatusOf(s, "CANCELED")
	reader.wantMetric("billinggraph_redis_up 1")
}

func TestAnIdleReplicaSendsAtMostSixCommandsAMinute(t *testing.T) {
	t.Parallel()
	r := startRedis(t)
	start(t, hooked, env{"REDIS_URL": r.url}).query(viewer).ok()
	r.do("config resetstat")
	time.Sleep(time.Minute)
	var commands int
	_, stats, _ := strings.Cut(r.do("info stats"), "total_commands_processed:")
	if _, err := fmt.Sscan(stats, &commands); err != nil || commands-1 > 6 || r.callsOf("xread") == 0 { // one was the reset
		t.Errorf("it sent %d commands (%v)", commands-1, err)
	}
}

func TestAReplicaFarBehindSkipsToTheEnd(t *testing.T) {
	r := startRedis(t)
	a, idle := r.pair()
	both := a.subscriptions("acme", 2, 1)
	idle.wantStatusOf(both[0], "ACTIVE")
	const fill = `for i = 1, 700 do redis.call('XADD', KEYS[1], '*', 'at', ARGV[1], 'tags', 'tag' .. i) end return 1`
	for key, i := r.stream(), 0; i < 1000; i++ {
		if err := r.client.Eval(t.Context(), fill, []string{key}, time.Now().Format(time.RFC3339Nano)).Err(); err != nil {
			t.Fatal(err)
		}
	}
	a.cancel(both[0], true)
	r.do("config resetstat")
	late := a.replica(nil)
	for _, replica := range []*world{late, idle} {
		replica.wantStatusOf(both[0], "CANCELED")
		replica.wantStatusOf(both[1], "ACTIVE")
	}
	late.cancel(both[1], true)
	idle.wantStatusOf(both[1], "CANCELED")
	if reads := r.callsOf("xread"); reads > 50 {
		t.Errorf("catching up took %d reads", reads)
	}
}

func TestTheLogSaysWhyAReplicaClearedItsCache(t *testing.T) {
	r := startRedis(t)
	a, _ := r.pair()
	for _, c := range []struct{ fault, why string }{
		{"client pause 1100", "i/o timeout"}, {"client kill type normal", "the connection was replaced"}, {"flushall", "is gone from Redis"},
	} {
		before := len(a.log.String())
		r.do(c.fault)
		a.query(viewer).ok()
		eventually(t, "the log has "+c.why, func() bool {
			_, line, _ := strings.Cut(a.log.String()[before:], "so it cleared its cache")
			return strings.Contains(line, c.why)
		})
	}
}

func TestAnInvalidationThatRedisLosesBeforeItIsReadIsNoticed(t *testing.T) {
	r := startRedis(t)
	a, idle := r.pair()
	s := a.subscriptions("acme", 1, 1)[0]
	idle.wantStatusOf(s, "ACTIVE")
	a.cancel(s, true)
	r.do("del " + r.stream()) // as an eviction would
	idle.wantStatusOf(s, "CANCELED")
}

func TestAReplicaThatStartsOnAnOldCopyOfRedisTrustsItForTheShortTTLOnly(t *testing.T) {
	r := startRedis(t)
	a, _ := r.pair(longLived)
	s := a.subscriptions("acme", 1, 1)[0]
	a.wantStatusOf(s, "ACTIVE")
	a.cancel(s, true)
	for _, message := range r.client.XRange(t.Context(), r.stream(), "-", "+").Val() {
		r.client.XDel(t.Context(), r.stream(), message.ID)
	}
	late := a.replica(nil)
	time.Sleep(shortTTL + shortTTL/2)
	late.wantStatusOf(s, "CANCELED")
}

func TestWebhooksThatRedisCannotTakeAreCounted(t *testing.T) {
	r := startRedis(t)
	a, _ := r.pair()
	a.deliver(event{"account.updated", nil}).wantStatus(http.StatusNoContent)
	r.kill()
	a.deliver(event{"account.updated", nil}).wantStatus(http.StatusServiceUnavailable)
	a.wantMetric(`billinggraph_webhooks_total{outcome="not_shared"} 1`)
}

func TestLookupsForWebhooksGoAheadOfAFleetsQueuedReads(t *testing.T) {
	a, b := startRedis(t).pair(env{"SURECART_RATE_LIMIT": "140/10s"}, surecartsim.Options{RateLimit: 150, RateWindow: 10 * time.Second})
	fleet := []*world{a, b, a.replica(nil), a.replica(nil)}
	buyers, bystander := a.subscriptions("acme", 4, 1), a.subscriptions("other", 1, 1)[0]
	a.wantStatusOf(bystander, "ACTIVE")
	a.calls()
	ctx, stop := context.WithCancel(t.Context())
	sideBySide(81, func(client int) {
		for n := 0; client < 80 && ctx.Err() == nil; n++ { // a list of two customers cannot be batched
			caller := access.Owning(nil, []string{uuid(fmt.Sprint(client)), uuid(fmt.Sprint(client, " ", n))})
			caller.Subject = fmt.Sprint(client)
			fleet[client%len(fleet)].query(`{subscriptions{totalCount}}`, a.bearer(caller), ctx)
		}
		if client == 80 {
			defer stop()
			eventually(t, "the reads fill the rate", func() bool { return a.sureCart.Count() > 20 })
			for i, s := range buyers {
				fleet[i].deliver(event{"order.paid", vars{"checkout": s.Periods[0].Checkout.ID}}).wantStatus(http.StatusNoContent)
			}
		}
	})
	for _, replica := range fleet {
		if got := replica.query(`{subscription(id:"` + bystander.ID + `"){status}}`).ok(); got.Extensions.Cost.VendorCalls > 0 {
			t.Error("the bystander's subscription was read again")
		}
	}
	if a.sureCart.Throttled() > 0 {
		t.Errorf("%d calls were throttled", a.sureCart.Throttled())
	}
}
