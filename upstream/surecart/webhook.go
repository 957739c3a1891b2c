package surecart

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"net/http"
	"strconv"
	"strings"
	"time"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// webhookTolerance is how far a webhook's timestamp may be from now.
const webhookTolerance = 5 * time.Minute

// ErrBadSignature means that a webhook is not SureCart's, or not recent.
var ErrBadSignature = errors.New("the webhook's signature is wrong or its timestamp is not recent")

// Event is what a webhook says has changed. With neither id, it could be anything.
type Event struct {
	SubscriptionID string
	CustomerID     string
}

// ReadWebhook verifies a webhook and returns its event.
func ReadWebhook(secret string, header http.Header, body []byte) (Event, error) {
	timestamp := header.Get("X-Webhook-Timestamp")
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(timestamp + "."))
	mac.Write(body)
	signature, hexErr := hex.DecodeString(header.Get("X-Webhook-Signature"))
	seconds, timeErr := strconv.ParseInt(timestamp, 10, 64)
	if hexErr != nil || timeErr != nil || !hmac.Equal(signature, mac.Sum(nil)) || time.Since(time.Unix(seconds, 0)).Abs() > webhookTolerance {
		return Event{}, ErrBadSignature
	}

	var event struct {
		Type string `json:"type"`
		Data struct {
			Object struct {
				record
				Customer link[model.Customer, customer] `json:"customer"`
			} `json:"object"`
		} `json:"data"`
	}
	if err := wire.Decode(body, &event); err != nil {
		return Event{}, err
	}
	object := event.Data.Object
	switch noun, _, _ := strings.Cut(event.Type, "."); {
	case noun == "subscription" && object.ID != "" && object.Customer.ID != "":
		return Event{SubscriptionID: object.VendorID(), CustomerID: object.Customer.ID}, nil
	case noun == "customer":
		return Event{CustomerID: object.VendorID()}, nil
	}
	return Event{}, nil
}
