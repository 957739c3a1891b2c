package httpapi

import (
	"errors"
	"io"
	"log/slog"
	"net/http"
	"strings"

	"billinggraph/upstream/surecart"
)

const webhookPath = "/webhooks/surecart"

// MinSecretLength is the length below which a piece of SURECART_WEBHOOK_SECRET is not a secret by itself.
const MinSecretLength = 16

// sureCartWebhook invalidates the cache entries that an event affects, and acknowledges it once every replica
// will. It never stores the event, so events may repeat or come out of order.
func (a *api) sureCartWebhook(w http.ResponseWriter, r *http.Request) {
	refuse := func(outcome string, status int, message string, err error) {
		a.Telemetry.Webhooks.WithLabelValues(outcome).Inc()
		a.Telemetry.Log.WarnContext(r.Context(), "webhook refused", slog.String("outcome", outcome), slog.Any("error", err))
		http.Error(w, message, status)
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, MaxBodyBytes))
	if err != nil {
		refuse("bad_body", http.StatusRequestEntityTooLarge, "the body is too large or was cut short", err)
		return
	}
	event, err := a.readWebhook(r.Header, body)
	switch {
	case errors.Is(err, surecart.ErrNotRecent):
		refuse("bad_time", http.StatusUnauthorized, err.Error(), err)
		return
	case errors.Is(err, surecart.ErrBadSignature):
		refuse("bad_signature", http.StatusUnauthorized, err.Error(), err)
		return
	case err != nil: // the signature is valid, so something changed; the zero event invalidates everything
		a.Telemetry.Log.WarnContext(r.Context(), "webhook unreadable", slog.Any("error", err))
	}
	if err := a.Loaders.Invalidate(r.Context(), event); err != nil { // SureCart sends it again after a 5xx
		refuse("not_shared", http.StatusServiceUnavailable, "the other replicas could not be told; send it again", err)
		return
	}
	a.Telemetry.Webhooks.WithLabelValues("ok").Inc()
	w.WriteHeader(http.StatusNoContent)
}

// readWebhook tries the whole setting as the secret, and then each piece between its commas, so that a secret
// can be replaced with no gap. A short piece may be part of one secret that has a comma, and could be guessed.
func (a *api) readWebhook(header http.Header, body []byte) (surecart.Event, error) {
	event, err := surecart.ReadWebhook(a.WebhookSecret, header, body)
	for piece := range strings.SplitSeq(a.WebhookSecret, ",") {
		wrongSecret := errors.Is(err, surecart.ErrBadSignature) && !errors.Is(err, surecart.ErrNotRecent)
		if piece = strings.TrimSpace(piece); wrongSecret && len(piece) >= MinSecretLength {
			event, err = surecart.ReadWebhook(piece, header, body)
		}
	}
	return event, err
}
