package surecart

import (
	"context"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"billinggraph/graph/model"
	"billinggraph/upstream/internal/wire"
)

// SubscriptionFilter selects subscriptions. A nil part matches everything and an empty one nothing.
// Ids are lower-case UUIDs.
type SubscriptionFilter struct {
	IDs         []string
	CustomerIDs []string
	Status      []model.SubscriptionStatus
	LiveMode    *bool
}

// Matches reports whether s fits the filter.
func (f SubscriptionFilter) Matches(s *model.Subscription) bool {
	return allows(f.IDs, s.VendorID) && allows(f.CustomerIDs, s.Customer.ID) &&
		(f.Status == nil || s.Status != nil && slices.Contains(f.Status, *s.Status)) &&
		(f.LiveMode == nil || s.LiveMode != nil && *s.LiveMode == *f.LiveMode)
}

// Subscriptions reads a page of subscriptions, newest first.
//
// https://developer.surecart.com/api-reference/subscriptions/list
func (c *Client) Subscriptions(
	ctx context.Context, f SubscriptionFilter, wanted Expansions, number int,
) (*model.Page[*model.Subscription], error) {
	query := url.Values{}
	filter(query, "ids[]", f.IDs)
	filter(query, "customer_ids[]", f.CustomerIDs)
	if f.Status != nil {
		names := make([]string, len(f.Status))
		for i, status := range f.Status {
			names[i] = strings.ToLower(string(status))
		}
		query["status[]"] = names
	}
	if f.LiveMode != nil {
		query.Set("live_mode", strconv.FormatBool(*f.LiveMode))
	}
	return getExpanded[subscription](ctx, c, "subscription", query, wanted, number, f.Matches)
}

type subscription struct {
	record
	terms
	Status               *string                                        `json:"status"`
	Currency             wire.Currency                                  `json:"currency"`
	SubtotalAmount       *int64                                         `json:"subtotal_amount"`
	AdHocAmount          *int64                                         `json:"ad_hoc_amount"`
	Quantity             *int                                           `json:"quantity"`
	CancelAtPeriodEnd    *bool                                          `json:"cancel_at_period_end"`
	Finite               *bool                                          `json:"finite"`
	RemainingPeriodCount *int                                           `json:"remaining_period_count"`
	LiveMode             *bool                                          `json:"live_mode"`
	CurrentPeriodStartAt unixTime                                       `json:"current_period_start_at"`
	CurrentPeriodEndAt   unixTime                                       `json:"current_period_end_at"`
	TrialStartAt         minorTime                                      `json:"trial_start_at"`
	TrialEndAt           unixTime                                       `json:"trial_end_at"`
	EndedAt              unixTime                                       `json:"ended_at"`
	RestoreAt            unixTime                                       `json:"restore_at"`
	CreatedAt            unixTime                                       `json:"created_at"`
	UpdatedAt            minorTime                                      `json:"updated_at"`
	RestartOnCompleted   *bool                                          `json:"restart_on_completed"`
	PortalURL            *string                                        `json:"portal_url"`
	PaymentMethod        link[model.PaymentMethod, nestedPaymentMethod] `json:"payment_method"`
	ManualPayment        *bool                                          `json:"manual_payment"`
	ManualPaymentMethod  link[model.ManualPayment, manualPaymentMethod] `json:"manual_payment_method"`
	PendingUpdate        pendingUpdate                                  `json:"pending_update"`
	Metadata             wire.Raw                                       `json:"metadata"`
	Customer             link[model.Customer, customer]                 `json:"customer"`
	CurrentPeriod        link[model.SubscriptionPeriod, period]         `json:"current_period"`
	Periods              expandedPeriods                                `json:"periods"`
}

func (w subscription) Model() *model.Subscription {
	s := &model.Subscription{
		Terms:                w.model(),
		VendorID:             w.VendorID(),
		Status:               wire.Enum(w.Status, model.AllSubscriptionStatus),
		VendorStatus:         w.Status,
		CurrencyCode:         w.Currency.Code,
		SubtotalAmount:       Money(w.SubtotalAmount, w.Currency.Code),
		AdHocAmount:          Money(w.AdHocAmount, w.Currency.Code),
		Quantity:             w.Quantity,
		CancelAtPeriodEnd:    w.CancelAtPeriodEnd,
		Finite:               w.Finite,
		RemainingPeriodCount: w.RemainingPeriodCount,
		LiveMode:             w.LiveMode,
		CurrentPeriodStartAt: w.CurrentPeriodStartAt.at,
		CurrentPeriodEndAt:   w.CurrentPeriodEndAt.at,
		TrialStartAt:         w.TrialStartAt.at,
		TrialEndAt:           w.TrialEndAt.at,
		EndedAt:              w.EndedAt.at,
		RestartOnCompleted:   w.RestartOnCompleted,
		CreatedAt:            w.CreatedAt.at,
		UpdatedAt:            w.UpdatedAt.at,
		PortalURL:            wire.WebURL(w.PortalURL),
		PaymentMethod:        w.PaymentMethod.Link,
		Metadata:             w.Metadata.JSON,
		Customer:             w.Customer.Link,
		CurrentPeriod:        w.CurrentPeriod.Link,
	}
	s.NewestPeriods = w.Periods.newest(s)
	s.RestoreAt = unlessLeftOver(w.RestoreAt.at, s)
	s.PendingChange = w.PendingUpdate.model(s)
	if w.ManualPayment != nil && *w.ManualPayment {
		if s.ManualPayment = w.ManualPaymentMethod.Link; s.ManualPayment.ID == "" {
			s.ManualPayment.Record = &model.ManualPayment{}
		}
	}
	return s
}

// lateRestart is how long after restore_at a paused subscription may still restart. SureCart does not say
// how promptly it acts, and one that is about to charge must not look as if it had ended.
const lateRestart = 24 * time.Hour

// unlessLeftOver returns restore_at if it is the end of a pause. SureCart leaves the date of an earlier
// pause in place, so it counts only on a subscription that stops, and only until the restart is overdue.
func unlessLeftOver(restoreAt *model.DateTime, s *model.Subscription) *model.DateTime {
	if restoreAt == nil {
		return nil
	}
	left := time.Until(time.Unix(int64(*restoreAt), 0))
	isPause := left > 0 && s.SetToCancel() && !s.HasStatus(model.SubscriptionStatusCompleted)
	if s.HasStatus(model.SubscriptionStatusCanceled) {
		isPause = left > 0 || left > -lateRestart && (s.EndedAt == nil || *s.EndedAt <= *restoreAt)
	}
	if !isPause {
		return nil
	}
	return restoreAt
}
