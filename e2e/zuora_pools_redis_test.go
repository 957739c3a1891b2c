//go:build integration

package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo/zuorasim"
)

func TestAPoolsPauseReachesTheOtherReplicaAndSparesItsOtherPool(t *testing.T) {
	a, b := startRedis(t).pair()
	a.commitments("acme", 1, 1)
	a.zuora.Intercept(reply("/acme-inv-0", 429, "", "Retry-After", "120"))
	a.query(oneInvoice).fails("RATE_LIMITED")
	b.query(oneInvoice).fails("RATE_LIMITED")
	a.wantCalls(1)
	b.query(oneCommitment).ok()
}

// fleetOf starts n replicas that share this Redis, and waits until each has counted them all.
func (r *redisServer) fleetOf(n int, options ...any) []*world {
	fleet := []*world{start(r.T, append(options, env{"REDIS_URL": r.url})...)}
	for len(fleet) < n {
		fleet = append(fleet, fleet[0].replica(nil))
	}
	for _, replica := range fleet {
		replica.awaitReplicas(n)
	}
	return fleet
}

func (w *world) awaitReplicas(n int) {
	w.Helper()
	eventually(w.T, fmt.Sprint(n, " replicas are counted"), func() bool { return w.Redis.Replicas(w.Context()) == n })
}

func TestReplicasTogetherKeepWithinEachPoolsFreePlaces(t *testing.T) {
	for replicas, free := range map[int]int{2: 20, 3: 30, 4: 12} {
		fleet := startRedis(t).fleetOf(replicas, zuorasim.Options{MaxConcurrent: 40})
		w := fleet[0]
		w.commitments("acme", 60, 1)
		w.invoices("acme", 60, 1)
		w.zuora.SetOtherCalls(40 - free)
		w.zuora.SetOtherCallsIn(zuorasim.ObjectQueryPool, 80-free)
		w.zuora.SetLatency(50 * time.Millisecond)
		for _, query := range []string{oneCommitment, oneInvoice} {
			for _, reads := range []int{replicas, 60} { // the first reads tell each replica that all the places are free
				sideBySide(reads, func(i int) { fleet[i%replicas].query(strings.Replace(query, "0", fmt.Sprint(i), 1)).ok() })
			}
		}
		if n := w.zuora.Throttled(); n > 0 {
			t.Errorf("%d replicas with %d free places got %d 429s", replicas, free, n)
		}
	}
}

func TestOnlyRunningReplicasOfTheSameTenantAreCounted(t *testing.T) {
	r := startRedis(t)
	a := r.fleetOf(1)[0]
	a.replica(env{"ZUORA_ENTITY_ID": "another"}).awaitReplicas(1)
	t.Run("a second replica starts and stops", func(t *testing.T) {
		inner := *a
		inner.T = t
		inner.replica(nil).awaitReplicas(2)
		a.awaitReplicas(2)
	})
	a.Redis.Sync(t.Context(), time.Now())
	if n := a.Redis.Replicas(t.Context()); n != 1 {
		t.Errorf("after the other has stopped, %d replicas are counted", n)
	}
}

func TestAReplicaAloneWithRedisHasAllItsPlaces(t *testing.T) {
	w := startRedis(t).fleetOf(1, zuorasim.Options{MaxConcurrent: 20})[0]
	w.commitments("acme", 15, 1)
	w.query(oneCommitment).ok()
	w.wantRoundTrips([]int{15}, func() {
		sideBySide(15, func(i int) { w.query(strings.Replace(oneCommitment, "0", fmt.Sprint(i), 1)).ok() })
	})
}
