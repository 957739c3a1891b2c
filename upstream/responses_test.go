package upstream_test

import (
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"billinggraph/graph/model"
	"billinggraph/internal/ratelimit"
	"billinggraph/internal/telemetry"
	"billinggraph/upstream"
	"billinggraph/upstream/surecart"
	"billinggraph/upstream/zuora"
)

// oneCall stops retries, whose pauses would slow the fuzzer down.
type oneCall struct{ spent bool }

func (m *oneCall) Spend() error {
	if m.spent {
		return model.Errorf(model.UpstreamUnavailable, "no retry")
	}
	m.spent = true
	return nil
}

// Whatever a vendor sends, a read gives a coded error or rows that have ids and can be cached.
func FuzzVendorResponse(f *testing.F) {
	const id = "3c1f6a52-8d47-4b09-a6e1-52b7c90d1001"
	for read, body := range []string{
		`{"id":"C","amount":1.25E7,"currency":"USD","startDate":"2026-01-31","customFields":{"a":1},"eligibleChargeConditions":{"field":"F","operator":"in","value":"a,b","conditions":[{}]}}`,
		`{"total":1,"page":1,"commitments":[{"id":"C","accountNumber":"A","status":"Cancelled"}]}`,
		`{"total":1,"periods":[{"id":"P","commitmentId":"C","balance":-0.5,"trueUpAmount":null}]}`,
		`{"success":false,"reasons":[{"code":50000040,"message":"Cannot find it"}],"schedules":[]}`,
		`{"periods":[{"id":"P","committedAmount":"12.5","status":"ACTIVE_WITH_DRAWDOWN"}]}`,
		`{"pagination":{"count":1},"data":[{"id":"s","currency":"jpy","current_period":"p","price":{"id":"x","amount":1,"product":"y"},` +
			`"periods":{"pagination":{"count":30},"data":[{"id":"p","subscription":"s","created_at":5,"checkout":{"id":"c","tax_amount":-1}}]}}]}`,
		`{"data":[{"id":"p","start_at":null,"variant":{"id":"v","option_1":"Red"},"subscription":{"id":"s","customer":{"id":"c"},"metadata":[1e400]}}]}`,
		`{"id":"` + id + `","name":null}`,
		`{"id":"p","subscription":"` + id + `","checkout":{"id":"c","amount_due":9,"order":{"id":"o","number":7,"statement_url":"javascript:1"}}}`,
		`{"data":[{"id":"` + id + `","type":"card","card":{"id":"c","last4":4242,"exp_year":"2030"}}]}`,
		`{"customer_portal_protocol":{"subscription_cancellations_enabled":true},"subscription_protocol":{"cancel_window_enabled":true}}`,
	} {
		f.Add(uint8(read), []byte(body))
	}
	var response atomic.Pointer[[]byte]
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(*response.Load()) }))
	defer server.Close()
	observer := telemetry.New(slog.New(slog.DiscardHandler))
	var z *zuora.Client
	var s *surecart.Client
	meter := &oneCall{}
	options := upstream.Options{Meter: meter}
	connect := func() {
		calls := upstream.Config{Concurrency: 1, Limiter: &ratelimit.Local{}, Telemetry: observer}
		z = zuora.New(zuora.Config{BaseURL: server.URL, Token: "t", CommitmentsPath: "/c", BalancePath: "b"}, calls).With(options)
		s = surecart.New(surecart.Config{BaseURL: server.URL, Token: "t"}, calls).With(options)
	}
	connect()
	c := &model.Commitment{VendorID: "C"}
	reads := []func(context.Context) (any, error){
		func(ctx context.Context) (any, error) { return z.Commitment(ctx, "C") },
		func(ctx context.Context) (any, error) { return z.Commitments(ctx, "A", "", 1) },
		func(ctx context.Context) (any, error) { return z.Periods(ctx, c, 1) },
		func(ctx context.Context) (any, error) { return z.Schedules(ctx, c, 1) },
		func(ctx context.Context) (any, error) { return z.Balances(ctx, c, 1) },
		func(ctx context.Context) (any, error) {
			return s.Subscriptions(ctx, surecart.SubscriptionFilter{}, 0, 1)
		},
		func(ctx context.Context) (any, error) { return s.Periods(ctx, surecart.PeriodFilter{}, 0, 1) },
		func(ctx context.Context) (any, error) { return s.Customer(ctx, id) },
		func(ctx context.Context) (any, error) { return s.UpcomingPeriod(ctx, id) },
		func(ctx context.Context) (any, error) { _, err := s.PaymentMethods(ctx, []string{id}); return nil, err },
		func(ctx context.Context) (any, error) { return s.Rules(ctx) },
	}

	f.Fuzz(func(t *testing.T, read uint8, body []byte) {
		response.Store(&body)
		meter.spent = false
		value, err := reads[int(read)%len(reads)](t.Context())
		if err != nil {
			switch model.Coded(err).Code {
			case model.Internal:
				t.Fatalf("an error with no code: %v", err)
			case model.UpstreamUnavailable: // start again, clear of any pause or open breaker
				z.Close()
				connect()
			}
			return
		}
		var stored struct {
			VendorID *string
			Rows     []struct{ VendorID string }
			Total    *int
		}
		text, err := json.Marshal(value)
		if err != nil || json.Unmarshal(text, &stored) != nil || stored.VendorID != nil && *stored.VendorID == "" || stored.Total != nil && *stored.Total < len(stored.Rows) {
			t.Fatalf("got %s, %v", text, err)
		}
		for _, row := range stored.Rows {
			if row.VendorID == "" {
				t.Fatalf("a row has no id: %s", text)
			}
		}
		if c, ok := value.(*model.Commitment); ok && c != nil && c.CustomFields != nil && !jsontext.Value(*c.CustomFields).IsValid(jsontext.AllowDuplicateNames(true)) {
			t.Fatalf("%s would break the response", *c.CustomFields)
		}
	})
}
