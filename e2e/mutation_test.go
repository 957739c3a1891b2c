package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/demo/surecartsim"
)

var writable = env{"MUTATIONS": "true"}

const (
	cancelField = "subscriptionCancel"
	resumeField = "subscriptionResume"
)

func mutation(field, id string) string {
	return `mutation{m:` + field + `(id:"` + id + `"){refusal subscription{cancelAtPeriodEnd}}}`
}

// mutate runs a mutation as the customer acme, unless an option names another caller.
func (w *world) mutate(field string, s surecartsim.Subscription, options ...any) *response {
	w.Helper()
	return w.query(mutation(field, s.ID), append([]any{w.as("acme")}, options...)...)
}

func (a *response) leaves(setToCancel bool) *response {
	a.t.Helper()
	return a.is(fmt.Sprintf(`{"m":{"refusal":null,"subscription":{"cancelAtPeriodEnd":%t}}}`, setToCancel))
}

func (w *world) wantWrites(n int) {
	w.Helper()
	if got := w.sureCart.Writes(); got != n {
		w.Errorf("the vendor saw %d writes, want %d", got, n)
	}
}

func TestACustomerCancelsAtThePeriodsEndAndResumes(t *testing.T) {
	w := start(t, writable)
	s := w.subscriptions("acme", 1, 2)[0]
	w.query(mutation(cancelField, globalID(model.KindSubscription, s.ID)), w.as("acme")).leaves(true)
	if now, _ := w.sureCart.Subscription(s.ID); now.Status != "active" || !now.CancelAtPeriodEnd {
		t.Errorf("it is %s, and set to cancel = %v", now.Status, now.CancelAtPeriodEnd)
	}
	w.wantCalls(4) // a read to learn the owner, one under the lock, the store's rules and the write
	if a := w.mutate(resumeField, s).leaves(false); a.Extensions.Cost.VendorCalls != 2 || w.calls() != 2 {
		t.Errorf("the cost is wrong: %v", a)
	}
	w.wantWrites(2)
	for _, action := range []string{"cancel", "resume"} {
		line := `"msg":"write","subject":"acme","subscription":"` + s.ID + `","action":"` + action + `","outcome":"done"`
		if strings.Count(w.log.String(), line) != 1 {
			t.Errorf("want one line with %s in\n%s", line, w.log)
		}
	}
}

func TestNoMutationWritesForAnyoneButTheCustomer(t *testing.T) {
	// Each mutation, with a change to acme's subscription after which it would write.
	covered := map[string]func(*surecartsim.Subscription){
		cancelField: func(*surecartsim.Subscription) {},
		resumeField: func(s *surecartsim.Subscription) { s.CancelAtPeriodEnd = true },
	}
	w := start(t, writable, cached)
	for _, field := range w.Engine.Schema.Schema().Mutation.Fields {
		prepare, ok := covered[field.Name]
		if !ok {
			t.Errorf("MutationRoot.%s is not covered by this test", field.Name)
			continue
		}
		s, writes := w.subscriptionWith(prepare), w.sureCart.Writes()
		for _, stranger := range []header{w.as("other"), w.bearer(access.Caller{})} {
			got, missing := w.mutate(field.Name, s, stranger).is(`{"m":null}`), w.query(mutation(field.Name, uuid("missing")), stranger)
			if got.body != missing.body {
				t.Errorf("someone else's gives %v, but a missing one %v", got, missing)
			}
		}
		for _, reader := range []header{{"Authorization": "Bearer " + apiKey}, w.bearer(access.Caller{Staff: true})} {
			w.mutate(field.Name, s, reader).ok().want("m.refusal", "NOT_PERMITTED")
		}
		w.wantWrites(writes)
		w.mutate(field.Name, s).ok()
		w.wantWrites(writes + 1)
	}
}

func TestMutationsNeedTheSettingAndTheWriteScope(t *testing.T) {
	w := start(t, cached)
	s := w.subscriptions("acme", 1, 1)[0]
	w.mutate(cancelField, s).is(`{"m":{"refusal":"NOT_PERMITTED","subscription":{"cancelAtPeriodEnd":false}}}`)

	scoped := w.replica(env{"MUTATIONS": "true", "AUTH_WRITE_SCOPE": "billing:write"})
	caller := access.Owning(nil, []string{uuid("acme")})
	reader := scoped.bearer(caller)
	caller.WritesOwn = true
	writer := scoped.bearer(caller)
	scoped.ask(s, `canCancel{allowed}`, writer).ok().want("s.canCancel.allowed", "true")
	scoped.ask(s, `canCancel{allowed}`, reader).ok().want("s.canCancel.allowed", "false") // not the writer's cached response
	scoped.mutate(cancelField, s, reader).ok().want("m.refusal", "NOT_PERMITTED")
	w.wantWrites(0)
	scoped.mutate(cancelField, s, writer).leaves(true)

	open := w.replica(env{"MUTATIONS": "true", "AUTH_DISABLED": "true", "AUTH_API_KEYS": "", "AUTH_JWT_SECRET": ""})
	open.query(mutation(resumeField, s.ID)).leaves(false)
}

func TestEachRefusalIsTheSameInAdvanceAndFromTheMutation(t *testing.T) {
	type subscription = surecartsim.Subscription
	endsIn := func(days int) func(*subscription) {
		return func(s *subscription) { s.Periods[1].EndAt = time.Now().UTC().AddDate(0, 0, days) }
	}
	installments := func(s *subscription) { endsIn(20)(s); s.Finite, s.RemainingPeriodCount = true, new(3) }
	window := surecartsim.Rules{CancelWindowEnabled: true, CancelWindowDays: 14}
	strictest := surecartsim.Rules{CancellationsDisabled: true, CancelWindowEnabled: true, CancelWindowDays: 14}
	for i, c := range []struct {
		change         func(*subscription)
		rules          surecartsim.Rules
		cancel, resume string
	}{
		{func(s *subscription) { s.Status = "canceled" }, strictest, "NOT_RUNNING", "NOT_RUNNING"},
		{func(s *subscription) { s.Status, s.CancelAtPeriodEnd = "completed", true }, strictest, "NOT_RUNNING", "NOT_RUNNING"},
		{func(s *subscription) { s.Status = "incomplete" }, strictest, "NOT_RUNNING", "NOT_RUNNING"},
		{func(s *subscription) { s.Status = "frozen" }, strictest, "NOT_RUNNING", "NOT_RUNNING"},
		{func(s *subscription) { s.Periods[1].EndAt = time.Time{} }, strictest, "NOT_RUNNING", "NOT_RUNNING"},
		{func(s *subscription) { s.CancelAtPeriodEnd = true }, strictest, "UNCHANGED", "<nil>"},
		{installments, strictest, "DISABLED_BY_STORE", "UNCHANGED"},
		{installments, window, "INSTALLMENTS_REMAIN", "UNCHANGED"},
		{endsIn(16), window, "TOO_EARLY", "UNCHANGED"},
		{endsIn(14), window, "<nil>", "UNCHANGED"},
		{endsIn(20), surecartsim.Rules{CancelWindowDays: 14}, "<nil>", "UNCHANGED"},
		{endsIn(20), surecartsim.Rules{CancelWindowEnabled: true}, "<nil>", "UNCHANGED"},
		{func(s *subscription) { s.Status = "past_due" }, surecartsim.Rules{}, "<nil>", "UNCHANGED"},
	} {
		for field, want := range map[string]string{cancelField: c.cancel, resumeField: c.resume} {
			t.Run(fmt.Sprint(i, field), func(t *testing.T) {
				w := start(t, writable)
				w.sureCart.SetRules(c.rules)
				s, allowedFrom, writes := w.subscriptionWith(c.change), "<nil>", 0
				switch want {
				case "TOO_EARLY":
					allowedFrom = s.Periods[1].EndAt.AddDate(0, 0, -14).Format(time.DateOnly)
				case "<nil>":
					writes = 1
				}
				w.ask(s, `e:can`+strings.TrimPrefix(field, "subscription")+`{allowed refusal allowedFrom}`).ok().
					want("s.e.refusal", want).want("s.e.allowed", fmt.Sprint(writes == 1)).want("s.e.allowedFrom", allowedFrom)
				w.mutate(field, s).ok().want("m.refusal", strings.Replace(want, "UNCHANGED", "<nil>", 1))
				w.wantWrites(writes)
			})
		}
	}
}

func TestAMutationChecksFreshDataAndFailsClosed(t *testing.T) {
	w := start(t, writable, cached)
	s := w.subscriptions("acme", 1, 1)[0]
	w.wantRoundTrips([]int{2}, func() { w.ask(s, `canCancel{allowed}`).ok().want("s.canCancel.allowed", "true") })
	w.sureCart.SetRules(surecartsim.Rules{CancellationsDisabled: true})
	w.mutate(cancelField, s).ok().want("m.refusal", "DISABLED_BY_STORE")

	w.sureCart.SetRules(surecartsim.Rules{})
	for body, code := range map[string]string{`{}`: "UPSTREAM_INVALID", `{"customer_portal_protocol":"an-id"}`: "UPSTREAM_INVALID"} {
		w.sureCart.Intercept(reply("/account", 200, body))
		w.mutate(cancelField, s).fails(code).has(`{"m":null}`)
	}
	w.sureCart.Intercept(nil)
	s.CustomerID = uuid("new owner")
	w.sureCart.Put(s)
	w.mutate(cancelField, s).is(`{"m":null}`)
	w.wantWrites(0)
}

func TestAMutationIsNeverCachedDeferredOrRunByGet(t *testing.T) {
	w := start(t, writable, cached)
	s := w.subscriptions("acme", 1, 1)[0]
	query := mutation(cancelField, s.ID)
	for range 2 {
		w.post(vars{"query": query, "extensions": persisted(query)}, w.as("acme")).leaves(true)
		w.sureCart.Put(s)
	}
	w.wantWrites(2)
	for _, request := range []vars{{"query": query}, {"extensions": persisted(query)}, {"query": "query Q{__typename} " + strings.Replace(query, "{", " M{", 1), "operationName": "M"}} {
		if a := w.get(request, w.as("acme")).wantStatus(http.StatusMethodNotAllowed); a.header.Get("Allow") != "POST" {
			t.Errorf("Allow is %q", a.header.Get("Allow"))
		}
	}
	w.wantWrites(2)
	w.query(strings.Replace(query, "subscription{cancelAtPeriodEnd}", "...@defer{subscription{cancelAtPeriodEnd}}", 1), w.as("acme"), mobile).leaves(true)
	w.wantWrites(3)
}

func TestEachCallerHasTenWritesAMinute(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := start(t, writable)
		all, theirs := w.subscriptions("acme", 20, 1), w.subscriptions("other", 1, 1)[0]
		var query strings.Builder
		for i, s := range all {
			fmt.Fprintf(&query, `a%d:subscriptionCancel(id:%q){refusal} b%[1]d:subscriptionCancel(id:%[2]q){refusal} `, i, s.ID)
		}
		a := w.query("mutation{"+query.String()+"}", w.as("acme")).fails("RATE_LIMITED")
		if n := w.sureCart.Writes(); n != 10 || a.Errors[0].Extensions.RetryAfterSeconds < 1 {
			t.Errorf("%d writes: %v", n, a)
		}
		w.mutate(cancelField, theirs, w.as("other")).leaves(true)
	})
}
