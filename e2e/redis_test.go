//go:build integration

package e2e

import (
	"fmt"
	"net"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"billinggraph/internal/check"
	"billinggraph/internal/demo/surecartsim"
)

type redisServer struct {
	*testing.T
	addr    string
	process *exec.Cmd
	client  *redis.Client
}

func startRedis(t *testing.T) *redisServer {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	r := &redisServer{T: t, addr: listener.Addr().String()}
	_ = listener.Close()
	r.client = redis.NewClient(&redis.Options{Addr: r.addr})
	t.Cleanup(func() { _ = r.client.Close() })
	t.Cleanup(r.kill)
	r.start()
	return r
}

func (r *redisServer) start() {
	_, port, _ := net.SplitHostPort(r.addr)
	r.process = exec.Command("redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", r.TempDir())
	if err := r.process.Start(); err != nil {
		r.Fatalf("these tests need redis-server: %v", err)
	}
	eventually(r.T, "Redis answers", func() bool { return r.client.Ping(r.Context()).Err() == nil })
}

func (r *redisServer) kill() {
	if r.process.Process != nil {
		_ = r.process.Process.Kill()
		_ = r.process.Wait()
	}
}

func (r *redisServer) pair(options ...any) (a, b *world) {
	a = start(r.T, append([]any{hooked, env{"REDIS_URL": "redis://" + r.addr}}, options...)...)
	return a, a.replica(nil)
}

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
	a := startDemo(t, hooked, env{"REDIS_URL": "redis://" + r.addr})
	query := everyField(a)
	want := a.query(query).ok()
	if got := a.replica(nil).query(query + " ").is(string(want.Data)); got.Extensions.Cost.VendorCalls > want.Extensions.Cost.VendorCalls/2 {
		t.Errorf("%+v after %+v", got.Extensions.Cost, want.Extensions.Cost)
	}
}

func TestReplicasShareTheirBudgets(t *testing.T) {
	a, b := startRedis(t).pair(env{"CALLER_RATE_LIMIT": "4/1h", "ZUORA_RATE_LIMIT": "100/1h"})
	replicas := []*world{a, b}
	for i := range 6 {
		caller, vendor := replicas[i%2].query(viewer, a.as("acme")), replicas[i%2].query(fmt.Sprintf(`{commitment(key:"%d"){id}}`, i))
		for answer, allowed := range map[*response]int{caller: 4, vendor: 5} {
			if i < allowed {
				answer.ok()
			} else {
				answer.fails("RATE_LIMITED")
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
	eventually(t, "the other replica hears of it", func() bool { return b.statusOf(both[0]) == "CANCELED" })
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

func TestCheckFindsARedisThatRefusesWhatReplicasNeed(t *testing.T) {
	r := startRedis(t)
	for rules, refused := range map[string]string{"~billinggraph:* +@all": "", "~* +@all -@scripting": "eval", "~* +@all -xadd": "xadd", "~other:* +@all": "eval"} {
		command := []any{"acl", "setuser", "app", "reset", "on", ">secret"}
		for rule := range strings.FieldsSeq(rules) {
			command = append(command, rule)
		}
		if err := r.client.Do(t.Context(), command...).Err(); err != nil {
			t.Fatal(err)
		}
		var out strings.Builder
		err := check.Run(t.Context(), start(t, env{"REDIS_URL": "redis://app:secret@" + r.addr}).App, check.Targets{}, &out)
		if (err == nil) != (refused == "") || err != nil && !strings.Contains(out.String(), "found: "+refused) {
			t.Errorf("%s gives %v:\n%s", rules, err, &out)
		}
	}
}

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
				if a.wantCalls(1); !strings.Contains(replica.log.String(), "Redis is away") {
					t.Errorf("the log does not say so: %s", replica.log)
				}
			}
			late := a.replica(nil)
			late.query(viewer).ok()
			outage[1](r)
			for _, replica := range []*world{a, b, late} {
				replica.wantMetric("billinggraph_redis_up 1")
				replica.wantStatusOf(both[1], "ACTIVE")
			}
			a.wantCalls(1)
		})
	}
}
