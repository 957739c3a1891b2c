package e2e

import (
	"io"
	"net/http"
	"net/http/httptest"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/demo/surecartsim"
)

// hundredTimes returns a query that makes a selection on one subscription, a hundred times over.
func hundredTimes(subscription, selection string) string {
	return `{nodes(ids:[` + repeat(100, `"`+globalID(model.KindSubscription, subscription)+`"`) + `]){...on Subscription{` + selection + `}}}`
}

// manyAliases selects a field under n long aliases.
func manyAliases(n int, field string) string { return repeat(n, strings.Repeat("a", 25)+"#:"+field) }

// stalledReader is a client that takes nothing of its response until the test lets it.
type stalledReader struct {
	*httptest.ResponseRecorder
	writing, read chan struct{}
}

func (r stalledReader) Write(body []byte) (int, error) {
	close(r.writing)
	<-r.read
	return len(body), nil
}

func TestAResponseThatIsNotReadHoldsUpOnlyItsCallersLargeOperations(t *testing.T) {
	w := start(t)
	large := func(name string) string { // it is estimated at the largest size, and gives a quarter of that
		return hundredTimes(w.subscriptions(name, 1, 3)[0].ID, `periods(first:12){nodes{`+manyAliases(400, "id")+`}}`)
	}
	greedy, reader := large("greedy"), stalledReader{httptest.NewRecorder(), make(chan struct{}), make(chan struct{})}
	request := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/graphql", strings.NewReader(toJSON(vars{"query": greedy})))
	request.Header = http.Header{"Authorization": {w.as("greedy")["Authorization"]}, "Content-Type": {"application/json"}}
	var unread sync.WaitGroup
	unread.Go(func() { w.Handler.ServeHTTP(reader, request) })
	<-reader.writing

	if a := w.query(greedy, w.as("greedy")).wantStatus(http.StatusServiceUnavailable).fails("RATE_LIMITED"); a.header.Get("Retry-After") != "5" || a.Data != nil {
		t.Errorf("got %v with %v", a, a.header)
	}
	w.query(`{subscriptions(first:100){nodes{periods(first:100){nodes{id checkout{id}}}}}}`, w.as("greedy")).ok()
	w.query(large("other"), w.as("other")).ok()

	close(reader.read)
	unread.Wait()
	w.query(greedy, w.as("greedy")).ok()
}

func TestAnOperationRunsFewerRowsAtOnceIfTheyCouldStartTooManyGoroutines(t *testing.T) {
	var tooMany atomic.Bool
	rules := access.FieldRules
	t.Cleanup(func() { access.FieldRules = rules })
	access.FieldRules = append(slices.Clip(rules), func(*access.Caller, access.Field) error { // every field passes here
		tooMany.CompareAndSwap(false, runtime.NumGoroutine() > 9_000)
		return nil
	})
	w := start(t)
	query := hundredTimes(w.subscriptions("acme", 1, 1)[0].ID, `...@defer{nextCharge{`+repeat(200, "a#:amountDue{amount}")+`}}`)
	for _, accept := range []header{nil, mobile} {
		if n := strings.Count(w.query(query, accept).body, `"25.00"`); n != 20_000 || tooMany.Load() {
			t.Errorf("it gave %d amounts; too many goroutines: %t", n, tooMany.Load())
		}
	}
}

func TestAnOperationWhosePartsWouldBeTooLargeTogetherIsSentWhole(t *testing.T) {
	w := start(t)
	s := w.subscriptions("acme", 1, 1)[0]
	query := hundredTimes(s.ID, `periods(first:100){nodes{`+repeat(20, "...@defer{vendorId}")+`}}`)
	w.query(query, mobile).ok().want("nodes.0.periods.nodes.vendorId", s.Periods[0].ID)
	long := strings.Repeat("a", 200)
	w.query(`{`+long+`:subscriptions{`+long+`:nodes{...@defer{vendorId}}}}`, mobile).ok().want(long+"."+long+".vendorId", s.ID)
}

func TestStalledUploadsHoldOnlyWhatTheyHaveSent(t *testing.T) {
	w := start(t)
	var uploads sync.WaitGroup
	defer uploads.Wait()
	for range 100 {
		body, sender := io.Pipe()
		defer func() { _ = sender.Close() }()
		request := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/graphql", body)
		request.Header = http.Header{"Authorization": {"Bearer " + apiKey}, "Content-Type": {"application/json"}}
		uploads.Go(func() { w.Handler.ServeHTTP(httptest.NewRecorder(), request); _ = body.Close() })
		if _, err := io.WriteString(sender, "{"); err != nil { // it returns once the server has read that
			t.Fatal("an upload was refused")
		}
	}
	w.query(`{__typename}`).ok()
}

func TestAliasesCannotRepeatALongTextWithoutBound(t *testing.T) {
	w := start(t)
	s := w.subscriptions("acme", 1, 1)[0]
	w.sureCart.PutCustomer(surecartsim.Customer{ID: s.CustomerID, Name: strings.Repeat("x", 100_000)})
	w.query(hundredTimes(s.ID, `customer{name}`)).ok()
	if a := w.query(hundredTimes(s.ID, `customer{`+manyAliases(100, "name")+`}`)).fails("TOO_COMPLEX", "bytes"); len(a.body) > 81<<20 {
		t.Errorf("the response has %d bytes", len(a.body))
	}
}
