package e2e

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"billinggraph/internal/demo/injector"
	"billinggraph/internal/demo/zuorasim"
)

const bothVendors = `{commitment(key:"acme-0"){number schedules{totalCount}} subscriptions{totalCount}}`

func zuoraError(code any, message string) string {
	return toJSON(vars{"success": false, "reasons": []vars{{"code": code, "message": message}}})
}

func TestZuorasErrorsAreToldApartAndOnlySomeAreRetried(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		for _, c := range []struct {
			status     int
			body, code string
			calls      int
		}{
			{200, zuoraError(50000040, "Cannot find commitment"), "", 1},
			{404, zuoraError("50000040", "Cannot find commitment"), "", 1},
			{404, zuoraError("ObjectNotFound", "gone"), "", 1},
			{200, zuoraError(50000010, "no"), "UPSTREAM_REJECTED", 1},
			{200, zuoraError(90000011, "no"), "UPSTREAM_REJECTED", 1},
			{200, zuoraError("Oops", "no"), "UPSTREAM_REJECTED", 1},
			{200, `{"success":false}`, "UPSTREAM_REJECTED", 1},
			{400, zuoraError(50000020, "no"), "UPSTREAM_REJECTED", 1},
			{401, `{"message":"Authentication error"}`, "UPSTREAM_REJECTED", 1},
			{404, zuoraError(50000040, "The endpoint /x does not exist."), "UPSTREAM_REJECTED", 2},
			{404, `{"message":"no Route matched with those values"}`, "UPSTREAM_REJECTED", 2},
			{404, `<html>Not Found</html>`, "UPSTREAM_REJECTED", 2},
			{200, zuoraError(50000050, "locked"), "UPSTREAM_UNAVAILABLE", 3},
			{500, `{"reasons":[{"code":"UNKNOWN_ERROR","message":"no"}]}`, "UPSTREAM_UNAVAILABLE", 3},
			{200, `{}`, "UPSTREAM_INVALID", 1},
			{200, `<html>Sign in</html>`, "UPSTREAM_INVALID", 1},
			{200, `{"id":"another","commitmentNumber":"D"}`, "UPSTREAM_INVALID", 1},
		} {
			w := start(t)
			w.zuora.Intercept(reply("", c.status, c.body))
			if a := w.query(`{commitment(key:"C"){id}}`).has(`{"commitment":null}`); c.code == "" {
				a.ok()
			} else {
				a.fails(c.code)
			}
			if calls := w.calls(); calls != c.calls {
				t.Errorf("%s took %d calls, want %d", c.body, calls, c.calls)
			}
		}
	})
}

func TestARecordThatMentionsAnErrorIsARecord(t *testing.T) {
	w := start(t)
	description := zuoraError(50000040, "The endpoint /x does not exist.")
	w.commitmentWith(`"description":` + toJSON(description) + `,"customFields":{"success":false}`)
	w.query(`{commitment(key:"C"){description}}`).ok().want("commitment.description", description)
}

func TestAListThatContradictsItselfIsInvalidAndNotEmpty(t *testing.T) {
	w := start(t)
	for _, body := range []string{`{}`, `null`, `{"commitments":null,"data":null}`, `{"total":5,"commitments":[],"pagination":{"count":5},"data":[]}`,
		`{"total":5,"pagination":{"count":5}}`, `{"commitments":[{}],"data":[null]}`, `{"commitments":[{"id":"a"},{"id":"a"}],"data":[{"id":"a"},{"id":"A"}]}`} {
		w.zuora.Intercept(reply("", 200, body))
		w.sureCart.Intercept(reply("", 200, body))
		w.query(`{commitments(accountNumber:"acme"){totalCount} subscriptions{totalCount}}`).fails("UPSTREAM_INVALID").has(`{"commitments":null,"subscriptions":null}`)
	}
}

func TestAListThatSaysItIsEmptyNeedsNoRows(t *testing.T) {
	w := start(t)
	w.zuora.Intercept(reply("", 200, `{"success":true,"total":0,"commitments":null}`))
	w.query(`{commitments(accountNumber:"acme"){totalCount nodes{id}}}`).is(`{"commitments":{"totalCount":0,"nodes":[]}}`)
}

func TestAVendorThatIgnoresThePageIsInvalid(t *testing.T) {
	w := start(t, zuorasim.Options{TotalIsPageCount: true})
	w.commitments("acme", 250, 1)
	w.subscriptions("acme", 250, 0)
	w.zuora.Intercept(ignoring("page"))
	w.sureCart.Intercept(ignoring("page"))
	w.query(`{commitments(accountNumber:"acme",last:5){totalCount} subscriptions(last:5){totalCount}}`).fails("UPSTREAM_INVALID").has(`{"commitments":null,"subscriptions":null}`)
	w.wantCalls(4)
}

func TestABrokenResponseNullsItsOwnFieldAloneAndTellsNoSecrets(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		var redirected atomic.Int32
		elsewhere := serve(t, http.HandlerFunc(func(http.ResponseWriter, *http.Request) { redirected.Add(1) }))
		var bomb bytes.Buffer
		zipper, _ := gzip.NewWriterLevel(&bomb, gzip.BestSpeed)
		_, _ = zipper.Write(append(bytes.Repeat([]byte(" "), 32<<20), `{"schedules":[]}`...))
		_ = zipper.Close()

		for name, c := range map[string]struct {
			fault interceptor
			code  string
		}{
			"an HTML 502":      {reply("/schedules", 502, "<html>vendor-body "+zuoraToken+"</html>"), "UPSTREAM_UNAVAILABLE"},
			"a quoted secret":  {reply("/schedules", 403, zuoraError(50000010, "vendor-body "+zuoraToken)), "UPSTREAM_REJECTED"},
			"a body cut short": {reply("/schedules", 200, `{"schedules":[`, "Content-Length", "500"), "UPSTREAM_UNAVAILABLE"},
			"a redirect":       {reply("/schedules", 302, "", "Location", elsewhere.URL), "UPSTREAM_REJECTED"},
			"a gzip bomb":      {reply("/schedules", 200, bomb.String(), "Content-Encoding", "gzip"), "UPSTREAM_INVALID"},
			"a garbled gzip":   {reply("/schedules", 200, `{"schedules":[]}`, "Content-Encoding", "gzip"), "UPSTREAM_UNAVAILABLE"},
			"a gzip cut short": {reply("/schedules", 200, bomb.String()[:100], "Content-Encoding", "gzip"), "UPSTREAM_UNAVAILABLE"},
			"a body that never ends": {func(out http.ResponseWriter, r *http.Request, next http.Handler) {
				if !strings.HasSuffix(r.URL.Path, "/schedules") {
					next.ServeHTTP(out, r)
					return
				}
				_, _ = io.WriteString(out, `{"schedules":[`)
				_ = http.NewResponseController(out).Flush()
				<-r.Context().Done()
			}, "TIMEOUT"},
		} {
			w := start(t)
			w.commitments("acme", 1, 1)
			w.zuora.Intercept(c.fault)
			a := w.query(bothVendors).fails(c.code).has(`{"commitment":{"number":"acme-0","schedules":null},"subscriptions":{"totalCount":0}}`)
			if strings.Contains(a.body, "vendor-body") || strings.Contains(a.body, "127.0.0.1") || strings.Contains(a.body+w.log.String(), zuoraToken) {
				t.Errorf("%s gives something away: %v\n%s", name, a, w.log)
			}
			w.send(http.MethodGet, "/readyz", "").wantStatus(http.StatusOK)
		}
		if redirected.Load() > 0 {
			t.Error("a redirect was followed")
		}
	})
}

func TestOneVendorsOutageDoesNotHoldUpTheOther(t *testing.T) {
	w := start(t, env{"ZUORA_CONCURRENCY": "2"})
	g := newGate(t)
	w.zuora.Intercept(g.hold(""))
	sideBySide(11, func(i int) {
		if i > 0 {
			w.query(fmt.Sprintf(`{commitment(key:"%d"){id}}`, i)).ok()
			return
		}
		<-g.arrived
		w.query(`{subscriptions{totalCount}}`).ok()
		g.open()
	})
	if most := w.zuora.MaxInFlight(); most > 2 {
		t.Errorf("%d calls at once", most)
	}
}

func TestAnItemThatHangsLeavesTimeForTheFieldsOfTheOthers(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := start(t)
		ids := w.everyNode("acme")
		w.sureCart.Intercept(newGate(t).hold(""))
		w.query(`query($ids:[ID!]!){nodes(ids:$ids){id ...on Commitment{periods{totalCount}}}}`, vars{"ids": []string{ids["Commitment"], ids["Subscription"]}}).
			fails("TIMEOUT").want("nodes.periods.totalCount", "12", "<nil>")
	})
}

func (w *world) tokenCalls() int {
	return len(slices.DeleteFunc(w.zuora.Calls(), func(c injector.Call) bool { return c.Path != "/oauth/token" }))
}

func TestFiftyCallsThatMeetARevokedTokenRenewItOnce(t *testing.T) {
	for _, as200 := range []bool{false, true} {
		w := start(t, oauth, zuorasim.Options{ErrorsAs200: as200})
		all := w.commitments("acme", 50, 1)
		for range 2 {
			sideBySide(50, func(i int) {
				w.query(`{commitment(key:"`+all[i].Number+`"){vendorId}}`).ok().want("commitment.vendorId", all[i].ID)
			})
			if n := w.tokenCalls(); n != 1 {
				t.Errorf("%d token calls", n)
			}
			w.zuora.RevokeTokens()
			w.calls()
		}
	}
}

func TestTheTokenCallIsRetriedButAWrongSecretIsNotHammered(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := start(t, oauth)
		w.zuora.Intercept(func(out http.ResponseWriter, _ *http.Request, _ http.Handler) {
			w.zuora.Intercept(nil)
			out.WriteHeader(http.StatusServiceUnavailable)
		})
		if w.query(`{commitment(key:"C"){id}}`).ok(); w.tokenCalls() != 2 {
			t.Errorf("%d token calls", w.tokenCalls())
		}
		w.calls()
		wrong := w.replica(env{"ZUORA_CLIENT_SECRET": "a-wrong-secret"})
		for range 60 {
			wrong.query(`{commitment(key:"C"){id}}`).fails("UPSTREAM_REJECTED", "credentials")
		}
		if w.wantCalls(30); strings.Contains(wrong.log.String(), "a-wrong-secret") {
			t.Error("the secret is in the log")
		}
	})
}

func TestALongRetryAfterIsRateLimitedAtOnceForEveryone(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		for _, c := range []struct {
			name, value string
			seconds     int
		}{{"Retry-After", "120", 120}, {"Retry-After", "99999999999999", 300}, {"Retry-After", strings.Repeat("9", 30), 300}, {"RateLimit-Reset", "90", 90}} {
			w := start(t)
			w.zuora.Intercept(reply("", 429, "", c.name, c.value))
			for i := range 5 {
				a := w.query(fmt.Sprintf(`{commitment(key:"%d"){id} subscriptions{totalCount}}`, i)).fails("RATE_LIMITED").want("subscriptions.totalCount", "0")
				if wait := a.Errors[0].Extensions.RetryAfterSeconds; wait != c.seconds {
					t.Errorf("%s: %s gives %d seconds", c.name, c.value, wait)
				}
			}
			if calls := w.zuora.Count(); calls != 1 {
				t.Errorf("%d calls", calls)
			}
		}
	})
}

func TestZuorasPathsAreFoundOnceAndItsHeadersSent(t *testing.T) {
	w := start(t, zuorasim.Options{Generation: zuorasim.January}, env{"ZUORA_ENTITY_ID": "entity", "ZUORA_ORG_IDS": "a, b"})
	w.commitments("acme", 10, 12)
	sideBySide(10, func(i int) {
		w.query(fmt.Sprintf(`{commitment(key:"acme-%d"){balance{totalCount}}}`, i)).is(`{"commitment":{"balance":{"totalCount":12}}}`)
	})
	w.wantCalls(20 + 3)

	fixed := w.replica(env{"ZUORA_COMMITMENTS_PATH": "/v1/commitments", "ZUORA_BALANCE_PATH": "balance"})
	id := fixed.query(`{commitment(key:"acme-0"){balance{totalCount}}}`).ok().header.Get("X-Request-Id")
	for name, want := range map[string]string{"Zuora-Entity-Ids": "entity", "Zuora-Org-Ids": "a,b", "Zuora-Version": "2025-08-12", "Zuora-Track-Id": id, "Accept-Encoding": "gzip"} {
		if got := w.zuora.Calls()[1].Header.Get(name); got != want || want == "" {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
	w.wantCalls(2)
	w.replica(env{"ZUORA_COMMITMENTS_PATH": "/commitments"}).query(`{commitment(key:"acme-0"){id}}`).fails("UPSTREAM_REJECTED", "endpoint")
}
