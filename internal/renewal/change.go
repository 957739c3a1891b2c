package renewal

import (
	"context"
	"log/slog"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/ratelimit"
	"billinggraph/upstream/surecart"
)

// writeRate is each caller's limit. It is low because every write mails the customer.
var writeRate = ratelimit.Rate{Count: 10, Per: time.Minute}

// Change takes an action on the subscription with this UUID. It returns nil if there is none, or the
// caller may not see it.
func (s *Service) Change(ctx context.Context, action Action, id string) (*model.SubscriptionPayload, error) {
	if s.mayWriteAny(ctx) {
		unlock, err := s.lock(ctx, id)
		if err != nil {
			return nil, err
		}
		defer unlock()
	}
	s.Loaders.Forget(ctx) // an earlier field of this operation may have read the subscription
	sub, err := s.Loaders.Subscription(ctx, id)
	if sub == nil || !access.CallerOf(ctx).Sees(sub.Owner()) {
		return nil, err
	}
	eligibility, err := s.Eligibility(ctx, action, sub)
	if err != nil {
		return nil, err
	}
	if eligibility.Allowed() {
		if sub, err = s.write(ctx, action, sub); err != nil {
			return nil, err
		}
		return &model.SubscriptionPayload{Subscription: sub}, nil
	}
	refusal := eligibility.Refusal
	if *refusal != model.RefusalNotPermitted {
		s.invalidate(ctx, sub) // the caller expected a change, so a cached copy may be stale
	}
	if *refusal == model.RefusalUnchanged {
		refusal = nil // it is as asked already, which is a success
	}
	return &model.SubscriptionPayload{Subscription: sub, Refusal: refusal}, nil
}

// lock lets one change of a subscription run at a time in this process, so that a double click reads
// the first click's result and writes nothing.
func (s *Service) lock(ctx context.Context, id string) (unlock func(), _ error) {
	done := make(chan struct{})
	for {
		running, isTaken := s.locks.LoadOrStore(id, done)
		if !isTaken {
			return func() {
				s.locks.Delete(id)
				close(done)
			}, nil
		}
		select {
		case <-running.(chan struct{}):
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

// write sends the action within the caller's rate limit, and returns the subscription as it is
// afterwards. Once begun, it goes on even if the caller hangs up, since the caches must be invalidated.
func (s *Service) write(ctx context.Context, action Action, sub *model.Subscription) (*model.Subscription, error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	subject := access.CallerOf(ctx).Subject
	wait, ok := s.Limiter.Reserve(ctx, s.Namespace+":writes:"+subject, writeRate.Bucket(), 0)
	if !ok {
		limited := model.Errorf(model.RateLimited, "you have used your %d changes in a minute", writeRate.Count)
		limited.RetryAfter = wait
		return nil, limited
	}

	ctx = context.WithoutCancel(ctx)
	after, outcome, err := s.send(ctx, action, sub.VendorID)
	s.invalidate(ctx, sub)

	level := slog.LevelInfo
	if err != nil {
		level = slog.LevelWarn
	}
	s.Log.LogAttrs(ctx, level, "write", slog.String("subject", subject), slog.String("subscription", sub.VendorID),
		slog.String("action", string(action)), slog.String("outcome", outcome))
	return after, err
}

// send makes the write. SureCart has no idempotency key, so after a failure the write is not sent
// again: a read tells whether it took effect. The outcome is for the log.
func (s *Service) send(ctx context.Context, action Action, id string) (_ *model.Subscription, outcome string, _ error) {
	client, expand := s.Loaders.SureCartForWrite(ctx)
	call := client.Cancel
	if action == Resume {
		call = client.Resume
	}
	writeCtx, cancel := context.WithTimeout(ctx, s.Timeout*2/3)
	defer cancel()
	after, failure := call(writeCtx, id, expand)
	if failure == nil && action.isDone(after) {
		return after, "done", nil
	}
	if failure == nil {
		failure = client.Invalid(ctx, "the subscription is unchanged after a write")
	}

	timedOut := writeCtx.Err() != nil
	readCtx, cancel := context.WithTimeout(ctx, s.Timeout/3)
	defer cancel()
	page, err := client.Subscriptions(readCtx, surecart.SubscriptionFilter{IDs: []string{id}}, expand, 1)
	switch {
	case err == nil && len(page.Rows) == 1 && action.isDone(page.Rows[0]):
		return page.Rows[0], "done", nil
	case err != nil, timedOut: // a write that timed out may yet take effect
		return nil, "unknown", failure
	}
	return nil, "failed", failure
}

// invalidate makes sure that no replica, and no later field of this operation, serves the old row.
func (s *Service) invalidate(ctx context.Context, sub *model.Subscription) {
	s.Loaders.Forget(ctx)
	err := s.Loaders.Invalidate(ctx, surecart.Event{SubscriptionID: sub.VendorID, CustomerID: sub.Customer.ID})
	if err != nil {
		s.Log.WarnContext(ctx, "other replicas may serve the old subscription until Redis is back", slog.Any("error", err))
	}
}
