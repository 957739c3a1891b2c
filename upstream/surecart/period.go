package surecart

import (
	"context"
	"net/url"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// PeriodFilter selects periods. A nil part matches everything and an empty one nothing. Ids are
// lower-case UUIDs.
type PeriodFilter struct {
	IDs             []string
	SubscriptionIDs []string
}

// Matches reports whether p fits the filter.
func (f PeriodFilter) Matches(p *model.SubscriptionPeriod) bool {
	return allows(f.IDs, p.VendorID) && allows(f.SubscriptionIDs, p.Subscription.ID)
}

// Periods reads a page of periods, newest first. There is no documented way to get a single one.
//
// https://developer.surecart.com/api-reference/periods/list
func (c *Client) Periods(
	ctx context.Context, f PeriodFilter, wanted Expansions, number int,
) (*model.Page[*model.SubscriptionPeriod], error) {
	query := url.Values{}
	filter(query, "ids[]", f.IDs)
	filter(query, "subscription_ids[]", f.SubscriptionIDs)
	return getExpanded[period](ctx, c, "period", query, wanted, number, f.Matches)
}

type period struct {
	record
	terms
	Status                *string                                `json:"status"`
	StartAt               unixTime                               `json:"start_at"`
	EndAt                 unixTime                               `json:"end_at"`
	Quantity              *int                                   `json:"quantity"`
	AdHocAmount           *int64                                 `json:"ad_hoc_amount"`
	Renewal               *bool                                  `json:"renewal"`
	Restoral              *bool                                  `json:"restoral"`
	Payoff                *bool                                  `json:"payoff"`
	SkipProration         *bool                                  `json:"skip_proration"`
	PaymentRetryCount     *int                                   `json:"payment_retry_count"`
	NextPaymentRetryAt    minorTime                              `json:"next_payment_retry_at"`
	RenewalReminderSentAt minorTime                              `json:"renewal_reminder_sent_at"`
	CreatedAt             unixTime                               `json:"created_at"`
	UpdatedAt             minorTime                              `json:"updated_at"`
	Subscription          link[model.Subscription, subscription] `json:"subscription"`
	Checkout              link[model.Checkout, checkout]         `json:"checkout"`
}

func (w period) Model() *model.SubscriptionPeriod {
	p := &model.SubscriptionPeriod{
		Terms:                 w.model(),
		VendorID:              w.VendorID(),
		Status:                wire.Enum(w.Status, model.AllSubscriptionPeriodStatus),
		VendorStatus:          w.Status,
		StartAt:               w.StartAt.at,
		EndAt:                 w.EndAt.at,
		Quantity:              w.Quantity,
		AdHocUnits:            w.AdHocAmount,
		Renewal:               w.Renewal,
		Restoral:              w.Restoral,
		Payoff:                w.Payoff,
		SkipProration:         w.SkipProration,
		PaymentRetryCount:     w.PaymentRetryCount,
		NextPaymentRetryAt:    w.NextPaymentRetryAt.at,
		RenewalReminderSentAt: w.RenewalReminderSentAt.at,
		CreatedAt:             w.CreatedAt.at,
		UpdatedAt:             w.UpdatedAt.at,
		Subscription:          w.Subscription.Link,
		Checkout:              w.Checkout.Link,
	}
	if s := p.Subscription.Record; s != nil {
		p.CustomerID = s.Customer.ID
	}
	return p
}
