package e2e

import (
	"net/http"
	"strings"
	"testing"
	"time"
)

func TestEachOfSeveralWebhookSecretsWorksButNoShortPiece(t *testing.T) {
	const older, newer, short = "0123456789abcdef", "fedcba9876543210", "0123456789abcde"
	const setting = older + ", " + newer + "," + short + ","
	w := start(t, env{"SURECART_WEBHOOK_SECRET": setting})
	for secret, status := range map[string]int{older: 204, newer: 204, setting: 204, short: 401, "": 401} {
		w.webhook(secret, time.Now(), "account.updated", nil).wantStatus(status)
	}
	if warnings := strings.Join(w.Config.Warnings, " "); !strings.Contains(warnings, "under 16 characters") || strings.Contains(warnings, short) {
		t.Errorf("the warnings are %q", warnings)
	}
	w.replica(env{"SURECART_WEBHOOK_SECRET": "a,b"}).webhook("a,b", time.Now(), "account.updated", nil).wantStatus(http.StatusNoContent)
}

func TestALateWebhookIsToldFromAWrongSecret(t *testing.T) {
	const older, newer = "0123456789abcdef", "fedcba9876543210"
	w := start(t, env{"SURECART_WEBHOOK_SECRET": older + "," + newer})
	late := time.Now().Add(-400 * time.Second)
	if w.webhook("wrong", late, "account.updated", nil).wantStatus(http.StatusUnauthorized); strings.Contains(w.log.String(), "clock") {
		t.Errorf("a wrong secret blames the clock: %s", w.log)
	}
	if w.webhook(older, late, "account.updated", nil).wantStatus(http.StatusUnauthorized); !strings.Contains(w.log.String(), "this server's clock") {
		t.Errorf("the log does not name the clock: %s", w.log)
	}
	w.wantMetric(`billinggraph_webhooks_total{outcome="bad_signature"} 1`)
	w.wantMetric(`billinggraph_webhooks_total{outcome="bad_time"} 1`)
}
