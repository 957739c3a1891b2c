package upstream

import (
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"billinggraph/internal/ratelimit"
	"billinggraph/internal/telemetry"
)

const roundTripTime = 300 * time.Millisecond

// tenant is a vendor with one pool, which reports its free places as Zuora does. It responds in memory.
type tenant struct {
	mu                      sync.Mutex
	places                  int // those that other integrations leave
	inFlight, most, refused int
	jitter                  *rand.Rand
}

func (v *tenant) RoundTrip(*http.Request) (*http.Response, error) {
	response := httptest.NewRecorder()
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.inFlight >= v.places {
		v.refused++
		response.Header().Set("Retry-After", "120")
		response.WriteHeader(http.StatusTooManyRequests)
		return response.Result(), nil
	}
	v.inFlight++
	v.most = max(v.most, v.inFlight)
	response.Header().Set("Concurrency-Limit-Remaining", strconv.Itoa(v.places-v.inFlight))
	took := roundTripTime - time.Duration(v.jitter.Int64N(int64(10*time.Millisecond)))
	v.mu.Unlock()
	time.Sleep(took)
	v.mu.Lock()
	v.inFlight--
	return response.Result(), nil
}

func (v *tenant) leave(places int) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.places = places
}

// fleet is some replicas that call one tenant, each set up as Zuora's client is by default.
type fleet struct {
	*tenant
	clients []*Client
	size    atomic.Int64
}

var quiet = telemetry.New(slog.New(slog.DiscardHandler))

func newFleet(replicas, places int) *fleet {
	f := &fleet{tenant: &tenant{places: places, jitter: rand.New(rand.NewPCG(1, uint64(places)))}}
	for range replicas {
		f.add()
	}
	return f
}

func (f *fleet) add() {
	c := New("Vendor", "", Config{Concurrency: 20, Fleet: f, Limiter: &ratelimit.Local{}, Telemetry: quiet})
	c.StartWith(4)
	c.transport.RegisterProtocol("memory", f.tenant)
	f.clients = append(f.clients, c)
	f.size.Add(1)
}

func (f *fleet) Replicas(context.Context) int { return int(f.size.Load()) }

// read sends reads to each of the clients and endpoints in turn, with a gap before each, and returns how long all took.
func read(ctx context.Context, clients []*Client, reads, endpoints int, gap func(i int) time.Duration) time.Duration {
	start := time.Now()
	var running sync.WaitGroup
	for i := range reads {
		time.Sleep(gap(i))
		call := Call{Endpoint: fmt.Sprint(i / len(clients) % endpoints), URL: "memory://vendor", Header: http.Header{}}
		call.Read = func(status int, _ []byte) error { return StatusError(status) }
		running.Go(func() { _ = clients[i%len(clients)].Do(ctx, call) }) // the tenant counts its refusals
	}
	running.Wait()
	return time.Since(start)
}

func atOnce(int) time.Duration { return 0 }

func TestReplicasTogetherKeepWithinTheFreePlaces(t *testing.T) {
	ramp := func(i int) time.Duration { return time.Second / time.Duration(1+i) }
	for replicas := 2; replicas <= 4; replicas++ {
		for places := 12; places <= 40; places++ {
			synctest.Test(t, func(t *testing.T) {
				f, endpoints := newFleet(replicas, places), 1+places%3
				wantNo429 := func(load string, gap func(int) time.Duration) {
					if read(t.Context(), f.clients, 120, endpoints, gap); f.refused > 0 {
						t.Fatalf("%d replicas with %d places got a 429 in %s", replicas, places, load)
					}
				}
				wantNo429("a first burst", atOnce)
				wantNo429("a ramp", ramp)
				f.leave(40)
				wantNo429("an empty pool", atOnce)
				time.Sleep(2 * idleAfter)
				f.leave(places)
				wantNo429("a burst after other integrations took places unseen", atOnce)
			})
		}
	}
}

func TestABusyFleetGivesWayToOtherIntegrations(t *testing.T) {
	for replicas := 2; replicas <= 4; replicas++ {
		synctest.Test(t, func(t *testing.T) {
			f := newFleet(replicas, 40)
			go func() {
				for places := 39; places >= 12; places-- {
					time.Sleep(2 * roundTripTime)
					f.leave(places)
				}
			}()
			if read(t.Context(), f.clients, 2000, 4, atOnce); f.refused > 0 || f.places != 12 {
				t.Errorf("%d replicas got %d 429s, and were done at %d places", replicas, f.refused, f.places)
			}
		})
	}
}

func TestAReplicaThatJoinsGetsItsPartOfThePlaces(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFleet(1, 20)
		read(t.Context(), f.clients, 1, 1, atOnce)
		f.add()
		if read(t.Context(), f.clients, 60, 4, atOnce); f.refused > 0 {
			t.Errorf("%d calls got a 429", f.refused)
		}
	})
}

func TestTwoReplicasNeedAtMostThreeTimesTheFewestRoundTrips(t *testing.T) {
	const reads, places = 60, 20
	for _, busy := range []int{1, 2} {
		synctest.Test(t, func(t *testing.T) {
			f := newFleet(2, places)
			took := read(t.Context(), f.clients[:busy], reads, 1, atOnce)
			t.Logf("with %d busy: %v, and at most %d calls in flight", busy, took, f.most)
			if f.refused > 0 || took > 3*reads/places*roundTripTime {
				t.Errorf("%d calls got a 429, and all took %v on the fake clock", f.refused, took)
			}
		})
	}
}

func TestAReplicaAloneKeepsItsPlacesWhileItIsIdle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFleet(1, 40)
		read(t.Context(), f.clients, 1, 1, atOnce)
		time.Sleep(time.Hour)
		if took := read(t.Context(), f.clients, 20, 4, atOnce); took > roundTripTime {
			t.Errorf("20 reads took %v on the fake clock, with at most %d in flight", took, f.most)
		}
	})
}

func TestOneReadMayGoBesideADownloadWhenNoPlaceWasFree(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFleet(1, 2)
		go func() {
			download := func(*http.Response) error { time.Sleep(time.Minute); return nil }
			_ = f.clients[0].Do(t.Context(), Call{Endpoint: "file", URL: "memory://vendor", Header: http.Header{}, Stream: download})
		}()
		synctest.Wait()
		read(t.Context(), f.clients, 1, 1, atOnce) // it takes the last place, so its count is 0
		f.leave(1)
		if took := read(t.Context(), f.clients, 5, 5, atOnce); took > 5*roundTripTime || f.refused > 0 {
			t.Errorf("5 reads took %v on the fake clock, and %d got a 429", took, f.refused)
		}
		time.Sleep(time.Minute)
	})
}

func TestAResponseWithNoCountDoesNotGiveEachReplicaTheWholePool(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFleet(3, 20)
		read(t.Context(), f.clients, 3, 4, atOnce)
		time.Sleep(2 * reportLife)
		for _, client := range f.clients {
			client.followReport(http.Header{})
		}
		if read(t.Context(), f.clients, 90, 4, atOnce); f.refused > 0 {
			t.Errorf("%d calls got a 429", f.refused)
		}
	})
}
