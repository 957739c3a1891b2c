//go:build integration

package e2e

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"billinggraph/internal/access"
	"billinggraph/internal/demo/surecartsim"
)

// history is the changes of one subscription, which one goroutine makes.
type history struct {
	surecartsim.Subscription
	name string

	mu      sync.Mutex
	changes []change
}

type change struct {
	acknowledged time.Time // zero until then
	quantity     int
	setToCancel  bool
}

// next makes a change on a replica, and checks that what it reports is true at the vendor.
func (h *history) next(w *world, random *rand.Rand) {
	now, _ := w.sureCart.Subscription(h.ID)
	c := change{quantity: now.Quantity, setToCancel: now.CancelAtPeriodEnd}
	isWebhook := random.IntN(3) == 0
	if isWebhook {
		c.quantity++
	} else {
		c.setToCancel = random.IntN(2) == 0
	}
	h.mu.Lock()
	h.changes = append(h.changes, c)
	n := len(h.changes)
	h.mu.Unlock()

	var acknowledged bool
	if isWebhook {
		now.Quantity = c.quantity
		w.sureCart.Put(now)
		acknowledged = w.deliver(eventsAbout(now)[random.IntN(len(eventsAbout(now)))]).status == http.StatusNoContent
	} else {
		writer := access.Owning(nil, []string{h.CustomerID})
		writer.Subject = fmt.Sprint(h.name, n) // a new subject has a new limit on writes
		a := w.mutate(map[bool]string{true: cancelField, false: resumeField}[c.setToCancel], now, w.bearer(writer))
		after, _ := w.sureCart.Subscription(h.ID)
		if acknowledged = len(a.Errors) == 0; acknowledged && after.CancelAtPeriodEnd != c.setToCancel {
			w.Errorf("%v is not true at the vendor", a)
		}
	}
	if acknowledged {
		h.mu.Lock()
		h.changes[n-1].acknowledged = time.Now()
		h.mu.Unlock()
	}
}

// read checks that a replica shows no row from before a change that was acknowledged over shortTTL ago.
func (h *history) read(w *world) {
	began := time.Now()
	a := w.ask(h.Subscription, `quantity cancelAtPeriodEnd`, w.as(h.name)).ok()
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, c := range slices.Backward(h.changes) {
		if a.one("s.quantity") == fmt.Sprint(c.quantity) && a.one("s.cancelAtPeriodEnd") == fmt.Sprint(c.setToCancel) {
			return
		}
		if !c.acknowledged.IsZero() && began.Sub(c.acknowledged) > shortTTL {
			w.Errorf("%v is older than %+v", a, c)
			return
		}
	}
}

func TestChangesAreTrueAndSoonShownWhileRedisStallsRefusesAndRestarts(t *testing.T) {
	t.Parallel()
	const seed = 20
	r := startRedis(t)
	replicas, proxies := r.pairBehindProxies(writable, longLived, env{"CALLER_RATE_LIMIT": "100000/1m"})
	var running sync.WaitGroup
	var done atomic.Bool
	for i := range 6 {
		h := &history{name: fmt.Sprint("c", i)}
		h.Subscription = replicas[0].subscriptions(h.name, 1, 1)[0]
		h.changes = []change{{acknowledged: time.Now(), quantity: h.Quantity}}
		running.Go(func() { // the pauses are long enough for a stale row to pass shortTTL before the next change
			for random := rand.New(rand.NewPCG(seed, uint64(i))); !done.Load(); time.Sleep(time.Duration(random.IntN(2500)) * time.Millisecond) {
				h.next(replicas[random.IntN(2)], random)
			}
		})
		running.Go(func() {
			for n := 0; !done.Load(); n++ {
				h.read(replicas[n%2])
				time.Sleep(50 * time.Millisecond)
			}
		})
	}
	stall := func(on bool) func() { return func() { proxies[0].stalled.Store(on); proxies[1].stalled.Store(on) } }
	do := func(command string) func() { return func() { r.do(command) } }
	faults := [][2]func(){
		{stall(true), stall(false)},
		{do("config set maxmemory 1"), do("config set maxmemory 0")},
		{do("acl setuser default -@all +acl +ping +hello"), do("acl setuser default +@all")},
		{do("acl setuser default -xadd"), do("acl setuser default +xadd")},
		{do("save"), func() { r.kill(); r.start() }}, // the old values come back, without their invalidations
		{r.kill, r.start},
		{r.demote, do("replicaof no one")},
	}
	for _, i := range rand.New(rand.NewPCG(seed, 0)).Perm(len(faults)) {
		faults[i][0]()
		time.Sleep(4 * shortTTL)
		faults[i][1]()
		time.Sleep(2 * shortTTL)
	}
	done.Store(true)
	running.Wait()
}
