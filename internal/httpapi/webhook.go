package httpapi

import (
	"errors"
	"io"
	"log/slog"
	"net/http"

	"billinggraph/upstream/surecart"
)

const webhookPath = "/webhooks/surecart"

// sureCartWebhook invalidates the cache entries that an event affects, and acknowledges it once every replica
// will. It never stores the event, so events may repeat or come out of order.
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
	if err != nil { // the signature is valid, so something changed; the zero event invalidates everything
		a.Telemetry.Log.WarnContext(r.Context(), "webhook unreadable", slog.Any("error", err))
	}
	err = a.Loaders.Invalidate(r.Context(), event)
	if err != nil { // SureCart sends it again after a 5xx
		a.Telemetry.Log.WarnContext(r.Context(), "webhook not shared with the other replicas", slog.Any("error", err))
		http.Error(w, "the other replicas could not be told; send it again", http.StatusServiceUnavailable)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}
