package surecart

import (
	"context"
	"errors"
	"net/url"

	"billinggraph/graph/model"
	"billinggraph/upstream"
)

// These endpoints have rate limits of their own; see New.
const (
	previewEndpoint = "upcoming_period"
	cancelEndpoint  = "cancel"
	resumeEndpoint  = "resume"
)

// UpcomingPeriod previews a subscription's next period, whose checkout has the amounts. The call is a
// PATCH, but it changes nothing, so it is retried like any read.
//
// https://developer.surecart.com/api-reference/subscriptions/upcoming-period
func (c *Client) UpcomingPeriod(ctx context.Context, id string) (*model.SubscriptionPeriod, error) {
	call := upstream.Call{
		Endpoint: previewEndpoint,
		URL:      subscriptionPath(id) + "/upcoming_period?skip_product_group_validation=true&" + expand("period.checkout").Encode(),
		Patch:    `{"subscription":{"purge_pending_update":false}}`,
	}
	return send(ctx, c, call, func(w *period) (*model.SubscriptionPeriod, error) {
		if w.Subscription.ID != id || w.Checkout.ID == "" {
			return nil, errors.New("expected a period of the subscription that was asked for, with a checkout")
		}
		return w.Model(), nil
	})
}

// noRestart clears restore_at. With that date left in place, even from an earlier pause, a cancel is only a pause.
const noRestart = `{"subscription":{"restore_at":null}}`

// Cancel has a running subscription end with its period and never restart, and returns the subscription.
// SureCart checks neither its owner nor the store's rules: the caller must.
//
// https://developer.surecart.com/api-reference/subscriptions/cancelpause
func (c *Client) Cancel(ctx context.Context, id string, wanted Expansions) (*model.Subscription, error) {
	query := writeQuery(wanted)
	query.Set("cancel_behavior", "pending") // without it, the store may cancel at once
	return c.write(ctx, id, cancelEndpoint, "/cancel?"+query.Encode(), noRestart)
}

// CancelPaused is Cancel for a paused subscription, which then has ended.
//
// https://developer.surecart.com/api-reference/subscriptions/update
func (c *Client) CancelPaused(ctx context.Context, id string, wanted Expansions) (*model.Subscription, error) {
	return c.write(ctx, id, cancelEndpoint, "?"+writeQuery(wanted).Encode(), noRestart)
}

// Resume takes back Cancel or a scheduled pause, and returns the subscription. The caller must check its owner.
//
// https://developer.surecart.com/api-reference/subscriptions/update
func (c *Client) Resume(ctx context.Context, id string, wanted Expansions) (*model.Subscription, error) {
	return c.write(ctx, id, resumeEndpoint, "?"+writeQuery(wanted).Encode(), `{"subscription":{"cancel_at_period_end":false}}`)
}

// writeQuery expands two levels only, since a write that a store refused for a third is not sent again.
func writeQuery(wanted Expansions) url.Values {
	_, twoLevels := wanted.names("subscription")
	return expand(twoLevels...)
}

func (c *Client) write(ctx context.Context, id, endpoint, pathEnd, body string) (*model.Subscription, error) {
	call := upstream.Call{Endpoint: endpoint, URL: subscriptionPath(id) + pathEnd, Patch: body, Writes: true}
	return send(ctx, c, call, func(w *subscription) (*model.Subscription, error) {
		if w.VendorID() != id {
			return nil, errors.New("expected the subscription that was changed")
		}
		return w.Model(), nil
	})
}

func subscriptionPath(id string) string { return "subscriptions/" + url.PathEscape(id) }

// Rules is what a store lets its customers do.
type Rules struct {
	MayCancel bool
	// CancelWindowDays, if above 0, is how many days before the end of a period canceling opens.
	CancelWindowDays int
}

// Rules reads the store's rules. A rule that is absent is an error, since a guess could allow a
// cancellation that the store forbids.
//
// https://developer.surecart.com/api-reference/accounts/retrieve
func (c *Client) Rules(ctx context.Context) (*Rules, error) {
	type account struct {
		Portal struct {
			MayCancel *bool `json:"subscription_cancellations_enabled"`
		} `json:"customer_portal_protocol"`
		Subscriptions struct {
			HasWindow  *bool  `json:"cancel_window_enabled"`
			WindowDays *int32 `json:"cancel_window_days"`
		} `json:"subscription_protocol"`
	}
	query := expand("customer_portal_protocol", "subscription_protocol")
	return send(ctx, c, upstream.Call{Endpoint: "account", URL: "account?" + query.Encode()}, func(w *account) (*Rules, error) {
		if w.Portal.MayCancel == nil || w.Subscriptions.HasWindow == nil {
			return nil, errors.New("expected the store's rules on canceling")
		}
		rules := &Rules{MayCancel: *w.Portal.MayCancel}
		if days := w.Subscriptions.WindowDays; *w.Subscriptions.HasWindow && days != nil {
			rules.CancelWindowDays = int(*days)
		}
		return rules, nil
	})
}
