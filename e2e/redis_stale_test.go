//go:build integration

package e2e

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"billinggraph/internal/access"
	"billinggraph/internal/demo/surecartsim"
)

// customerModel is one customer's data as it was last acknowledged. One goroutine changes it.
type customerModel struct {
	name        string
	sub         surecartsim.Subscription
	quantity    atomic.Int64
	setToCancel bool
	writes      int
}

// change makes a write or announces a change, on a random replica.
func (c *customerModel) change(random *rand.Rand, replicas [2]*world) {
	w := replicas[random.IntN(2)]
	if random.IntN(3) == 0 {
		writer := access.Owning(nil, []string{c.sub.CustomerID})
		c.writes++
		writer.Subject, c.setToCancel = fmt.Sprint(c.name, c.writes), !c.setToCancel // a new subject has a new limit on writes
		w.mutate(map[bool]string{true: cancelField, false: resumeField}[c.setToCancel], c.sub, w.bearer(writer)).leaves(c.setToCancel)
		return
	}
	next := c.quantity.Load() + 1
	s := withQuantity(c.sub, int(next))
	s.CancelAtPeriodEnd = c.setToCancel
	w.sureCart.Put(s)
	events := append(eventsAbout(s), event{"something.new", nil})
	// SureCart would send a refused event again much later, so the replica must make it good by itself.
	if a := w.deliver(events[random.IntN(len(events))]); a.status != http.StatusNoContent {
		a.wantStatus(http.StatusServiceUnavailable)
	}
	c.quantity.Store(next)
}

// staleView reads one view, and returns it if it is older than what was acknowledged before the read began.
func (c *customerModel) staleView(w *world, n int) string {
	view, acknowledged := views(c.sub)[n], c.quantity.Load()
	if got := w.quantity(view, c.name); got >= 0 && int64(got) < acknowledged { // one that is set to cancel has no next charge
		return fmt.Sprintf("%s shows %d after %d", view, got, acknowledged)
	}
	return ""
}

// staleViews reads every view on both replicas. Call it between changes.
func (c *customerModel) staleViews(replicas [2]*world) (stale []string) {
	for _, w := range replicas {
		for n := range views(c.sub) {
			stale = append(stale, c.staleView(w, n))
		}
		if a := w.ask(c.sub, `cancelAtPeriodEnd`, w.as(c.name)); a.one("s.cancelAtPeriodEnd") != fmt.Sprint(c.setToCancel) {
			stale = append(stale, a.String())
		}
	}
	return slices.DeleteFunc(stale, func(view string) bool { return view == "" })
}

func TestNoReadIsStaleAfterAnAcknowledgmentOrOnceRedisHasRecovered(t *testing.T) {
	const seed, recovery = 15, 3 * time.Second
	r := startRedis(t)
	replicas, proxies := r.pairBehindProxies(writable, env{"CALLER_RATE_LIMIT": "100000/1m"})
	customers := make([]*customerModel, 4)
	for i := range customers {
		c := &customerModel{name: fmt.Sprint("c", i)}
		c.sub = withQuantity(replicas[0].subscriptions(c.name, 1, 22)[0], 0)
		replicas[0].sureCart.Put(c.sub)
		customers[i] = c
	}
	round := uint64(0)
	// mix has each customer change n times, while another reader races with those changes.
	mix := func(n int, wantFresh bool) {
		round++
		sideBySide(len(customers), func(i int) {
			c, done := customers[i], atomic.Bool{}
			var racing sync.WaitGroup
			racing.Go(func() {
				for random := rand.New(rand.NewPCG(seed+1, round<<8|uint64(i))); !done.Load(); {
					if stale := c.staleView(replicas[random.IntN(2)], random.IntN(len(views(c.sub)))); stale != "" && wantFresh {
						t.Errorf("round %d: %s", round, stale)
					}
				}
			})
			random := rand.New(rand.NewPCG(seed, round<<8|uint64(i)))
			for range n {
				if c.change(random, replicas); !wantFresh {
					continue
				}
				if stale := c.staleViews(replicas); len(stale) > 0 {
					t.Errorf("round %d: %s", round, strings.Join(stale, "\n"))
				}
			}
			done.Store(true)
			racing.Wait()
		})
	}
	mix(15, true)

	proxies[0].delay.Store(int64(20 * time.Millisecond)) // slow is still healthy
	mix(3, true)
	proxies[0].delay.Store(0)
	nothing := func() {}
	for _, fault := range [][2]func(){
		{func() { r.do("config set maxmemory 1") }, func() { r.do("config set maxmemory 0") }},
		{func() { proxies[0].silences.Add(1); proxies[1].silences.Add(1) }, nothing},
		{func() { proxies[1].delay.Store(int64(time.Second)) }, func() { proxies[1].delay.Store(0) }},
		{func() { r.do("save") }, func() { r.kill(); r.start() }}, // the old values come back, without their invalidations
		{r.kill, r.start},
	} {
		fault[0]()
		mix(4, false)
		fault[1]()
		time.Sleep(recovery) // the promise under test is about this very time
		for _, c := range customers {
			if stale := c.staleViews(replicas); len(stale) > 0 {
				t.Errorf("after round %d: %s", round, strings.Join(stale, "\n"))
			}
		}
		mix(3, true)
	}
}
