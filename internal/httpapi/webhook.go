package httpapi

import (
	"errors"
	"io"
	"log/slog"
	"net/http"

	"billinggraph/upstream/surecart"
)

const webhookPath = "/webhooks/surecart"

// sureCartWebhook only drops what is cached and never stores the event, so it does not matter if
// events repeat or come out of order.
func (a *api) sureCartWebhook(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, MaxBodyBytes))
	if err != nil {
		http.Error(w, "the body is too large or was cut short", http.StatusRequestEntityTooLarge)
		return
	}
	event, err := surecart.ReadWebhook(a.WebhookSecret, r.Header, body)
	if errors.Is(err, surecart.ErrBadSignature) {
		a.Telemetry.Log.WarnContext(r.Context(), "webhook refused", slog.Any("error", err))
		http.Error(w, err.Error(), http.StatusUnauthorized)
		return
	}
	if err != nil { // it is SureCart's, so something has changed, and the zero event drops everything
		a.Telemetry.Log.WarnContext(r.Context(), "webhook unreadable", slog.Any("error", err))
	}
	if err := a.Loaders.Invalidate(r.Context(), event); err != nil { // SureCart sends it again after a 5xx
		a.Telemetry.Log.WarnContext(r.Context(), "webhook not shared with the other replicas", slog.Any("error", err))
		http.Error(w, "the other replicas could not be told; send it again", http.StatusServiceUnavailable)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}
