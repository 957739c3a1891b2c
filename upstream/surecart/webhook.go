package surecart

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// webhookTolerance is how far a webhook's timestamp may be from now.
const webhookTolerance = 5 * time.Minute

var (
	// ErrBadSignature means that a webhook is not SureCart's, or not recent.
	ErrBadSignature = errors.New("the webhook's signature is not valid")
	// ErrNotRecent is the kind of ErrBadSignature in which the secret is right, and only the time is wrong.
	ErrNotRecent = fmt.Errorf("%w at this time", ErrBadSignature)
)

// Event is what a webhook says has changed. With no id, it could be anything.
type Event struct {
	SubscriptionID string
	CustomerID     string
	// CheckoutID is set if the event is about an order or an invoice, which name nothing else.
	CheckoutID string
}

// ReadWebhook verifies a webhook and returns its event.
//
// https://developer.surecart.com/api-reference/webhooks
func ReadWebhook(secret string, header http.Header, body []byte) (Event, error) {
	timestamp := header.Get("X-Webhook-Timestamp")
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(timestamp + "."))
	mac.Write(body)
	signature, hexErr := hex.DecodeString(header.Get("X-Webhook-Signature"))
	seconds, timeErr := strconv.ParseInt(timestamp, 10, 64)
	if hexErr != nil || timeErr != nil || !hmac.Equal(signature, mac.Sum(nil)) {
		return Event{}, ErrBadSignature
	}
	if gap := time.Since(time.Unix(seconds, 0)).Abs(); gap > webhookTolerance {
		return Event{}, fmt.Errorf("%w: its timestamp is %s from this server's clock, and the limit is %s",
			ErrNotRecent, gap.Round(time.Second), webhookTolerance)
	}

	var event struct {
		Type string `json:"type"`
		Data struct {
			Object struct {
				record
				Customer     link[record, record] `json:"customer"`
				Subscription link[record, record] `json:"subscription"`
				Checkout     link[record, record] `json:"checkout"`
			} `json:"object"`
		} `json:"data"`
	}
	if err := wire.Decode(body, &event); err != nil {
		return Event{}, err
	}
	// An id that is no UUID counts as none, so that the event invalidates more and not less.
	uuid := func(id string) string { id, _ = model.ParseUUID(id); return id }
	object := event.Data.Object
	customer := uuid(object.Customer.ID)
	switch noun, _, _ := strings.Cut(event.Type, "."); {
	case noun == "subscription" && customer != "": // without its customer, nothing tells which list it enters
		return Event{SubscriptionID: uuid(object.VendorID()), CustomerID: customer}, nil
	case noun == "customer":
		return Event{CustomerID: uuid(object.VendorID())}, nil
	case noun == "refund":
		return Event{CustomerID: customer}, nil
	case noun == "purchase", noun == "cancellation_act":
		return Event{SubscriptionID: uuid(object.Subscription.ID), CustomerID: customer}, nil
	case noun == "order", noun == "invoice":
		return Event{CheckoutID: uuid(object.Checkout.ID), CustomerID: customer}, nil
	}
	return Event{}, nil
}

// webhookPrefix is put before a list's path to name the calls made for webhooks, which have their own limits.
const webhookPrefix = "webhook_"

// LookupEndpoint names the calls of LookUpCheckouts.
const LookupEndpoint = webhookPrefix + "checkouts"

// LookUpCheckouts reads the checkouts that events name, to learn their customers.
//
// https://developer.surecart.com/api-reference/checkouts/list
func (c *Client) LookUpCheckouts(ctx context.Context, ids []string) ([]*model.Checkout, error) {
	return getByID[checkout](ctx, c, LookupEndpoint, ids, func(row *model.Checkout) string { return row.VendorID })
}
