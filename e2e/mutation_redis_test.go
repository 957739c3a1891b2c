//go:build integration

package e2e

import (
	"fmt"
	"net/http"
	"sync/atomic"
	"testing"
	"time"
)

func TestAfterAWriteNoReplicaServesTheOldRow(t *testing.T) {
	a, b := startRedis(t).pair(writable)
	s := a.subscriptions("acme", 1, 1)[0]
	replicas := []*world{a, b}
	for i := range 10 {
		writer, reader, cancels := replicas[i/2%2], replicas[1-i/2%2], i%2 == 0
		reader.ask(s, `cancelAtPeriodEnd`).ok().want("s.cancelAtPeriodEnd", fmt.Sprint(!cancels))
		writer.mutate(map[bool]string{true: cancelField, false: resumeField}[cancels], s).leaves(cancels)
		reader.ask(s, `cancelAtPeriodEnd`).ok().want("s.cancelAtPeriodEnd", fmt.Sprint(cancels))
	}
}

func TestAPauseThatAnotherReplicaWasAskedForIsNamedAsTheVendors(t *testing.T) {
	a, b := startRedis(t).pair(env{"ZUORA_RATE_LIMIT": "100/1s"})
	a.zuora.Intercept(reply("", 429, "", "Retry-After", "120"))
	for _, replica := range []*world{a, b} {
		replica.query(`{commitment(key:"C"){id}}`).fails("RATE_LIMITED", "Zuora asked this server to wait")
	}
	a.wantCalls(1)
}

func TestTheSameCancelOnTwoReplicasWritesOnce(t *testing.T) {
	a, b := startRedis(t).pair(writable)
	a.sureCart.SetLatency(50 * time.Millisecond)
	for n, s := range a.subscriptions("acme", 5, 1) {
		sideBySide(4, func(i int) { []*world{a, b}[i%2].mutate(cancelField, s).leaves(true) })
		a.wantWrites(n + 1)
	}
}

func TestTheLockIsOnlyTheOwnersAndExpiresByItself(t *testing.T) {
	r := startRedis(t)
	a, b := r.pair(writable)
	s := a.subscriptions("acme", 1, 1)[0]
	var locks []string
	a.sureCart.Intercept(onWrites(new(atomic.Int32), func(out http.ResponseWriter, request *http.Request, next http.Handler) {
		locks = r.client.Keys(t.Context(), "*:lock:*").Val()
		if b.mutate(resumeField, s, a.as("other")).is(`{"m":null}`); len(locks) != 1 || r.client.PTTL(t.Context(), locks[0]).Val() <= 0 {
			t.Errorf("want one lock that expires, got %v", locks)
		}
		next.ServeHTTP(out, request)
	}))
	a.mutate(cancelField, s).leaves(true)
	a.sureCart.Intercept(nil)
	if !r.client.SetNX(t.Context(), locks[0], "a replica that died", 200*time.Millisecond).Val() {
		t.Error("the lock was not released")
	}
	b.mutate(resumeField, s).leaves(false)
}

// duringAResume has a cancel wait for the lock on the second replica, while the first is writing a resume. It
// then calls fault, lets the resume take effect, and returns the cancel's response.
func duringAResume(r *redisServer, settings env, fault func([2]*redisProxy)) (*world, *response) {
	replicas, proxies := r.pairBehindProxies(writable, settings)
	a, b := replicas[0], replicas[1]
	s := a.subscriptions("acme", 1, 1)[0]
	b.mutate(cancelField, s).leaves(true)
	resume := newGate(r.T)
	a.sureCart.Intercept(resume.hold(s.ID))
	var canceled *response
	sideBySide(3, func(i int) {
		switch i {
		case 0:
			a.mutate(resumeField, s)
		case 1:
			<-resume.arrived
			r.do("config resetstat")
			resume.arrived <- struct{}{}
			canceled = b.mutate(cancelField, s)
		default:
			eventually(r.T, "the cancel waits for the lock", func() bool { return len(resume.arrived) == 1 && r.callsOf("set") > 3 })
			fault(proxies)
			resume.open()
		}
	})
	return b, canceled
}

func TestACancelThatWaitedBehindADeadReplicasResumeWrites(t *testing.T) {
	// A replica that neither invalidates nor unlocks is as good as dead to the other.
	b, canceled := duringAResume(startRedis(t), nil, func(proxies [2]*redisProxy) { proxies[0].stalled.Store(true) })
	canceled.leaves(true)
	if now, _ := b.sureCart.Subscription(uuid("acme-0")); !now.CancelAtPeriodEnd {
		t.Error("it renews")
	}
	b.wantWrites(3)
}

func TestACancelThatLosesRedisWhileItWaitsDoesNotReportSuccess(t *testing.T) {
	r := startRedis(t)
	_, canceled := duringAResume(r, env{"REQUEST_TIMEOUT": "4s"}, func([2]*redisProxy) { r.kill() })
	canceled.fails("TIMEOUT").has(`{"m":null}`)
}
