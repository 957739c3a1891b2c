package renewal

import (
	"context"
	"log/slog"

	"billinggraph/graph/model"
	"billinggraph/upstream/surecart"
)

// maxRemembered bounds the subscriptions whose last invalidation is remembered.
const maxRemembered = 10_000

// state is what decides whether a subscription may be canceled or resumed, and when it last changed.
type state struct {
	status                          model.SubscriptionStatus
	setToCancel                     bool
	installments                    int
	periodEnd, restoreAt, updatedAt model.DateTime
}

func stateOf(s *model.Subscription) state {
	return state{
		orZero(s.Status), s.SetToCancel(), orZero(s.RemainingPeriodCount),
		orZero(s.CurrentPeriodEndAt), orZero(s.RestoreAt), orZero(s.UpdatedAt),
	}
}

func orZero[T any](p *T) (value T) {
	if p != nil {
		value = *p
	}
	return value
}

// invalidate makes sure that no replica, and no later field of this operation, serves a row older than sub.
func (s *Service) invalidate(ctx context.Context, sub *model.Subscription) {
	s.Loaders.Forget(ctx)
	s.invalidated.Set(sub.VendorID, stateOf(sub))
	err := s.Loaders.Invalidate(ctx, surecart.Event{SubscriptionID: sub.VendorID, CustomerID: sub.Customer.ID})
	if err != nil {
		s.Log.WarnContext(ctx, "other replicas may serve the old subscription until Redis is back", slog.Any("error", err))
	}
}

// invalidateOnce is invalidate for a mutation that wrote nothing. If the subscription is as it was at its last
// invalidation, no cached row can differ, so a loop of such mutations cannot keep it out of the cache.
func (s *Service) invalidateOnce(ctx context.Context, sub *model.Subscription) {
	if last, ok := s.invalidated.GetIfPresent(sub.VendorID); !ok || last != stateOf(sub) {
		s.invalidate(ctx, sub)
	}
}
