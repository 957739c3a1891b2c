package telemetry

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// Metrics are the Prometheus series. No label takes a value that a caller can choose.
type Metrics struct {
	Operations       *prometheus.CounterVec
	OperationSeconds prometheus.Histogram
	Errors           *prometheus.CounterVec
	VendorCalls      *prometheus.CounterVec
	VendorSeconds    *prometheus.HistogramVec
	BatchSize        *prometheus.HistogramVec
	BudgetWait       *prometheus.HistogramVec
	CacheLookups     *prometheus.CounterVec
	BreakerState     *prometheus.GaugeVec
	Webhooks         *prometheus.CounterVec
	RedisUp          prometheus.Gauge

	registry *prometheus.Registry
}

// NewMetrics returns the series in a registry of their own.
func NewMetrics() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	auto := promauto.With(prometheus.WrapRegistererWithPrefix("billinggraph_", registry))
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return auto.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	histogram := func(name, help string, buckets []float64, labels ...string) *prometheus.HistogramVec {
		return auto.NewHistogramVec(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets}, labels)
	}
	seconds := []float64{.001, .005, .025, .1, .25, .5, 1, 2.5, 5, 15}
	m := &Metrics{
		Operations:       counter("operations_total", "GraphQL requests, by outcome.", "outcome"),
		OperationSeconds: auto.NewHistogram(prometheus.HistogramOpts{Name: "operation_seconds", Help: "Time to serve a GraphQL request.", Buckets: seconds}),
		Errors:           counter("errors_total", "Errors sent to callers, by code.", "code"),
		VendorCalls:      counter("vendor_calls_total", "Vendor calls, each retry counted.", "vendor", "endpoint", "outcome"),
		VendorSeconds:    histogram("vendor_call_seconds", "Time that a vendor call took.", seconds, "vendor", "endpoint"),
		BatchSize:        histogram("batch_size", "Keys in one batched read.", []float64{1, 2, 5, 10, 25, 50, 100}, "loader"),
		BudgetWait:       histogram("budget_wait_seconds", "Time that a call waited for the rate limit and the concurrency limit.", seconds, "vendor"),
		CacheLookups:     counter("cache_lookups_total", "Cache lookups, by result.", "cache", "result"),
		BreakerState:     auto.NewGaugeVec(prometheus.GaugeOpts{Name: "breaker_state", Help: "0 closed, 1 half open, 2 open."}, []string{"vendor", "endpoint"}),
		Webhooks:         counter("webhooks_total", "SureCart's webhooks, by outcome.", "outcome"),
		RedisUp:          auto.NewGauge(prometheus.GaugeOpts{Name: "redis_up", Help: "1 while this replica can send and read invalidations through Redis."}),
		registry:         registry,
	}
	// A counter that first appears at 1 has no increase, so an alert would miss its first event.
	for counter, labels := range map[*prometheus.CounterVec][]string{
		m.Operations: {"ok", "errors", "refused"},
		m.Webhooks:   {"ok", "bad_signature", "bad_time", "bad_body", "not_shared"},
		m.Errors:     errorCodes,
	} {
		for _, label := range labels {
			counter.WithLabelValues(label)
		}
	}
	return m
}

// errorCodes are the codes in docs/errors.md. A test compares the two.
var errorCodes = []string{
	"GRAPHQL_PARSE_FAILED", "GRAPHQL_VALIDATION_FAILED", "PERSISTED_QUERY_NOT_FOUND", "BAD_USER_INPUT", "INVALID_CURSOR",
	"UNAUTHENTICATED", "FORBIDDEN", "TOO_COMPLEX", "RATE_LIMITED", "UPSTREAM_UNAVAILABLE", "UPSTREAM_REJECTED",
	"UPSTREAM_INVALID", "TIMEOUT", "NOT_CONFIGURED", "INTERNAL",
}

// MetricsHandler serves the series in Prometheus's text format.
func (m *Metrics) MetricsHandler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}
