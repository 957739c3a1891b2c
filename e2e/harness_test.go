package e2e

import (
	"bytes"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/app"
	"billinggraph/internal/auth"
	"billinggraph/internal/config"
	"billinggraph/internal/demo/surecartsim"
	"billinggraph/internal/demo/zuorasim"
	"billinggraph/internal/telemetry"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	apiKey        = "staff-key-staff-key-staff-key-staff-key"
	jwtSecret     = "jwt-secret-jwt-secret-jwt-secret-jwt-secret"
	zuoraToken    = "zuora-fixed-token"
	zuoraSecret   = "zuora-client-secret"
	sureCartToken = "surecart-secret-key"
)

var (
	today = time.Now().UTC()
	// termStart makes the last of twelve monthly periods the current one.
	termStart = elevenMonthsBefore(today)
	uuid      = surecartsim.ID
	oauth     = env{"ZUORA_TOKEN": "", "ZUORA_CLIENT_ID": "client", "ZUORA_CLIENT_SECRET": zuoraSecret}
	cached    = env{"CACHE_TTL": "1h"}
)

func elevenMonthsBefore(day time.Time) time.Time {
	return time.Date(day.Year(), day.Month()-11, 1, 0, 0, 0, 0, time.UTC)
}

type env map[string]string

// world is a server with empty vendors of its own. By default nothing is cached or paced.
type world struct {
	*testing.T
	*app.App
	zuora    *zuorasim.Server
	sureCart *surecartsim.Server
	env      env
	server   *httptest.Server
	log      *lockedBuffer
}

// start takes settings and the vendors' options, in any order.
func start(t *testing.T, options ...any) *world {
	t.Helper()
	var zuoraOptions zuorasim.Options
	var sureCartOptions surecartsim.Options
	settings := env{}
	for _, option := range options {
		switch option := option.(type) {
		case zuorasim.Options:
			zuoraOptions = option
		case surecartsim.Options:
			sureCartOptions = option
		default:
			maps.Copy(settings, option.(env))
		}
	}
	zuoraOptions.Token, zuoraOptions.ClientID, zuoraOptions.ClientSecret = zuoraToken, "client", zuoraSecret
	sureCartOptions.Token = sureCartToken
	w := &world{T: t, zuora: zuorasim.New(zuoraOptions), sureCart: surecartsim.New(sureCartOptions)}
	w.zuora.Record()
	w.sureCart.Record()
	w.env = env{
		"ZUORA_BASE_URL": serve(t, http.StripPrefix("/tenant", w.zuora)).URL + "/tenant", "ZUORA_TOKEN": zuoraToken,
		"SURECART_BASE_URL": serve(t, w.sureCart).URL, "SURECART_TOKEN": sureCartToken,
		"AUTH_API_KEYS": apiKey, "AUTH_JWT_SECRET": jwtSecret, "REQUEST_TIMEOUT": "60s",
		"CACHE_TTL": "0s", "ZUORA_RATE_LIMIT": "off", "SURECART_RATE_LIMIT": "off", "CALLER_RATE_LIMIT": "off",
	}
	return w.replica(settings)
}

// replica starts another server on the same vendors.
func (w *world) replica(settings env) *world {
	w.Helper()
	r := *w
	r.env, r.log = maps.Clone(w.env), &lockedBuffer{}
	maps.Copy(r.env, settings)
	cfg, err := config.Load(func(name string) string { return r.env[name] })
	if err != nil {
		w.Fatal(err)
	}
	if r.App, err = app.New(cfg, telemetry.NewLogger(r.log, slog.LevelDebug)); err != nil {
		w.Fatal(err)
	}
	w.Cleanup(r.Close)
	r.server = serve(w.T, r.Handler)
	return &r
}

func serve(t *testing.T, handler http.Handler) *httptest.Server {
	server := newServer(handler)
	t.Cleanup(server.Close)
	return server
}

// calls returns how many vendor calls were made since it was last asked.
func (w *world) calls() int {
	defer w.zuora.Reset()
	defer w.sureCart.Reset()
	return w.zuora.Count() + w.sureCart.Count()
}

func (w *world) wantCalls(most int) {
	w.Helper()
	calls := append(w.zuora.Calls(), w.sureCart.Calls()...)
	if n := w.calls(); n > most {
		w.Errorf("made %d vendor calls, want at most %d", n, most)
		for _, call := range calls {
			w.Logf("%s %s %.200s", call.Method, call.Path, call.Query.Encode())
		}
	}
}

// as returns the header of a caller who owns the account and the customer made from this name.
func (w *world) as(name string) header {
	caller := access.Owning([]string{name}, []string{uuid(name)})
	caller.Subject = name
	return w.bearer(caller)
}

func (w *world) bearer(caller access.Caller) header {
	token, err := auth.Mint(w.Config.Auth, caller, time.Hour)
	if err != nil {
		w.Fatal(err)
	}
	return header{"Authorization": "Bearer " + token}
}

// commitments gives an account n commitments of some monthly periods, numbered account-0 and on.
func (w *world) commitments(account string, n, periods int) []zuorasim.Commitment {
	all := make([]zuorasim.Commitment, n)
	for i := range all {
		all[i] = zuorasim.Monthly(account, fmt.Sprint(account, "-", i), termStart, periods)
	}
	w.zuora.Put(all...)
	return all
}

// subscriptions gives a customer n subscriptions, named customer-0 and on, newest first.
func (w *world) subscriptions(customer string, n, periods int) []surecartsim.Subscription {
	w.sureCart.PutCustomer(surecartsim.Customer{ID: uuid(customer), Name: customer})
	all := make([]surecartsim.Subscription, n)
	for i := range all {
		all[i] = surecartsim.Monthly(fmt.Sprint(customer, "-", i), uuid(customer), periods, today)
		all[i].CreatedAt = all[i].CreatedAt.Add(-time.Duration(i) * time.Second)
	}
	w.sureCart.Put(all...)
	return all
}

// periodIDs returns the ids of a subscription's periods, newest first.
func periodIDs(s surecartsim.Subscription) []string {
	ids := make([]string, len(s.Periods))
	for i, p := range s.Periods {
		ids[len(ids)-1-i] = p.ID
	}
	return ids
}

func globalID(kind model.Kind, vendorID string) string {
	return model.GlobalID{Kind: kind, VendorID: vendorID}.String()
}

// eventually waits for something that happens in the background.
func eventually(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !happened(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("it never happened: " + what)
		}
	}
}

func sideBySide(n int, do func(i int)) {
	var group sync.WaitGroup
	for i := range n {
		group.Go(func() { do(i) })
	}
	group.Wait()
}

type lockedBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
