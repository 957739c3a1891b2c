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

	"go.uber.org/goleak"

	"billinggraph/internal/demo/surecartsim"
	"billinggraph/internal/demo/zuorasim"
)

func TestTwoHundredCallersWhileAFifthOfVendorCallsFail(t *testing.T) {
	before := goleak.IgnoreCurrent()
	t.Cleanup(func() { goleak.VerifyNone(t, before) })

	const callers, rounds = 200, 5
	w := start(t, oauth, cached, surecartsim.Options{ExpandedPeriodsOldestFirst: true})
	commitments, subscriptions := make([]zuorasim.Commitment, callers), make([]surecartsim.Subscription, callers)
	for i := range callers {
		commitments[i], subscriptions[i] = w.commitments(fmt.Sprint("c", i), 1, 12)[0], w.subscriptions(fmt.Sprint("c", i), 1, 12+i%2*12)[0]
	}
	faults := []interceptor{
		reply("", 500, "{}"), reply("", 502, "<html>"), reply("", 429, "", "Retry-After", "0"), reply("", 200, `{"data":[`, "Content-Length", "99"), reply("", 200, "{}"),
		func(http.ResponseWriter, *http.Request, http.Handler) { panic(http.ErrAbortHandler) },
	}
	var mu sync.Mutex
	random := rand.New(rand.NewPCG(1, 2))
	flaky := func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		mu.Lock()
		n := random.IntN(5 * len(faults))
		mu.Unlock()
		if n < len(faults) {
			faults[n](out, r, next)
			return
		}
		next.ServeHTTP(out, r)
	}
	w.zuora.Intercept(flaky)
	w.sureCart.Intercept(flaky)

	var right atomic.Int32
	sideBySide(callers, func(i int) {
		neighbour := (i + 1) % callers
		query := fmt.Sprintf(`{own:commitment(key:%q){periods{nodes{vendorId}}} subscriptions{nodes{periods(first:12){nodes{vendorId}}}}
			theirs:commitment(key:%q){id} alsoTheirs:subscription(id:%q){id}}`, commitments[i].Number, commitments[neighbour].Number, subscriptions[neighbour].ID)
		for round := range rounds {
			a := w.query(query, w.as(fmt.Sprint("c", i)), header{"Cache-Control": []string{"no-cache", ""}[round%2]}).wantStatus(http.StatusOK)
			a.want("theirs", "<nil>").want("alsoTheirs", "<nil>")
			failed := map[any]bool{}
			for _, err := range a.Errors {
				if failed[err.Path[0]] = true; !strings.HasPrefix(err.Extensions.Code, "UPSTREAM_") && err.Extensions.Code != "RATE_LIMITED" {
					t.Errorf("unexpected code: %v", a)
				}
			}
			for path, want := range map[string][]string{
				"own.periods.nodes.vendorId": idsOf(commitments[i].Periods, zuoraPeriodID), "subscriptions.nodes.periods.nodes.vendorId": periodIDs(subscriptions[i])[:12],
			} {
				field, _, _ := strings.Cut(path, ".")
				if slices.Equal(a.all(path), want) {
					right.Add(1)
				} else if !failed[field] || a.one(path) != "<nil>" {
					t.Errorf("%s is neither right nor a coded error: %v", field, a)
				}
			}
		}
	})
	if got := int(right.Load()); got < callers*rounds {
		t.Errorf("only %d of %d fields were resolved", got, 2*callers*rounds)
	}
}
