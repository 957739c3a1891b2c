//go:build integration

package e2e

import (
	"net/http"
	"strings"
	"testing"
	"time"
)

// startShard starts a cluster of one primary and its replica. Each has the user "app", with the documented ACL.
func startShard(t *testing.T) (primary, standby *redisServer) {
	primary, bus := startCluster(t, "0 16383"), freePort(t)
	standby = startRedis(t, "--cluster-enabled", "yes", "--cluster-port", bus)
	for _, node := range []*redisServer{primary, standby} {
		node.do("acl setuser app on >secret " + documentedACL(t))
		node.do("config set repl-diskless-sync-delay 0")
	}
	primary.do("cluster meet " + strings.Replace(standby.addr, ":", " ", 1) + " " + bus)
	primary.awaitCluster()
	standby.awaitCluster().do("cluster replicate " + primary.do("cluster myid"))
	return primary, standby
}

// takeOverFrom makes this replica the primary, and waits until the old primary is its replica.
func (r *redisServer) takeOverFrom(old *redisServer) {
	r.awaitRole("master_link_status:up")
	eventually(r.T, "the primary knows its replica", func() bool { return strings.Contains(old.do("cluster nodes"), "slave") })
	r.do("cluster failover takeover")
	old.awaitRole("role:slave")
	r.awaitCluster()
}

func (r *redisServer) awaitRole(line string) {
	eventually(r.T, line, func() bool { return strings.Contains(r.do("info replication"), line) })
}

func TestReplicasFollowAFailoverInClusterMode(t *testing.T) {
	first, second := startShard(t)
	first.url = "redis://app:secret@" + first.addr
	a, b := first.pair()
	all := a.subscriptions("acme", 3, 1)
	for i, failOver := range []func(){
		func() { second.takeOverFrom(first) },
		func() { first.takeOverFrom(second) },
		func() { // the node in REDIS_URL is then gone, and the other drops its connections
			second.takeOverFrom(first)
			for _, replica := range []*world{a, b} {
				replica.awaitWebhooks(t)
				replica.wantStatusOf(all[0], "CANCELED")
			}
			first.kill()
			second.do("client kill user app")
		},
	} {
		b.wantStatusOf(all[i], "ACTIVE")
		failOver()
		began := time.Now()
		a.awaitWebhooks(t)
		b.awaitWebhooks(t)
		t.Log("both took webhooks again after", time.Since(began))
		b.wantMetric("billinggraph_redis_up 1")
		b.wantStatusOf(all[i], "ACTIVE")
		a.cancel(all[i], true)
		b.wantStatusOf(all[i], "CANCELED")
		if i == 0 {
			if problems := checkRedis(t, first.url); problems != "" {
				t.Error(problems)
			}
		}
	}
}

func (w *world) awaitWebhooks(t *testing.T) {
	eventually(t, "a webhook is acknowledged", func() bool {
		return w.deliver(event{"account.updated", nil}).status == http.StatusNoContent
	})
}
