package renewal

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/ratelimit"
	"billinggraph/upstream"
	"billinggraph/upstream/surecart"
)

// writeRate is each caller's limit. It is low because every write mails the customer.
var writeRate = ratelimit.Rate{Count: 10, Per: time.Minute}

// Change takes an action on the subscription with this UUID. It returns nil if there is none, or the
// caller may not see it.
//
// The read that decides is always made under the lock, since an earlier one could miss the opposite change.
// Only a caller who may write takes the lock, so that nobody else can hold up the owner, or be held up.
func (s *Service) Change(ctx context.Context, action Action, id string) (*model.SubscriptionPayload, error) {
	if !s.mayWrite(ctx, s.Loaders.LastOwner(id)) { // this replica may not know the owner yet, so read before refusing
		sub, err := s.read(ctx, id)
		if sub == nil {
			return nil, err
		}
		if !s.mayWrite(ctx, sub.Owner()) {
			return &model.SubscriptionPayload{Subscription: sub, Refusal: new(model.RefusalNotPermitted)}, nil
		}
	}
	unlock, err := s.lock(ctx, id)
	if err != nil {
		return nil, err
	}
	defer unlock()
	sub, err := s.read(ctx, id)
	if sub == nil {
		return nil, err
	}
	eligibility, err := s.Eligibility(ctx, action, sub)
	if err != nil {
		return nil, err
	}
	refusal := eligibility.Refusal
	switch {
	case refusal == nil:
		if sub, err = s.write(ctx, action, sub); err != nil {
			return nil, err
		}
	case *refusal != model.RefusalNotPermitted:
		s.invalidateOnce(ctx, sub) // the caller expected a change, so a cached copy may be stale
		if *refusal == model.RefusalUnchanged {
			refusal = nil // it is as asked already, which is a success
		}
	}
	return &model.SubscriptionPayload{Subscription: sub, Refusal: refusal}, nil
}

// read returns the subscription as it is now. It is nil after an error, or if the caller may not see it.
func (s *Service) read(ctx context.Context, id string) (*model.Subscription, error) {
	s.Loaders.Forget(ctx) // this operation may have read the subscription before
	sub, err := s.Loaders.Subscription(ctx, id)
	if sub == nil || !access.CallerOf(ctx).Sees(sub.Owner()) {
		return nil, err
	}
	return sub, nil
}

// write sends the action within the caller's rate limit, and returns the subscription as it is
// afterwards. Once begun, it goes on even if the caller hangs up, since the caches must be invalidated.
func (s *Service) write(ctx context.Context, action Action, sub *model.Subscription) (*model.Subscription, error) {
	s.writing.RLock()
	defer s.writing.RUnlock()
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
	after, outcome, err := s.send(ctx, action, sub)
	s.invalidate(ctx, cmp.Or(after, sub))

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
func (s *Service) send(ctx context.Context, action Action, sub *model.Subscription) (_ *model.Subscription, outcome string, _ error) {
	client, expand := s.Loaders.SureCartForWrite(ctx)
	id, call := sub.VendorID, client.Cancel
	switch {
	case action == Resume:
		call = client.Resume
	case sub.Paused():
		call = client.CancelPaused
	}
	writeCtx, cancel := context.WithTimeout(ctx, s.Timeout*2/3)
	defer cancel()
	after, failure := call(writeCtx, id, expand)
	if failure == nil && action.isDone(after) {
		return after, "done", nil
	}
	isSettled := failure == nil || wasRefused(failure)
	if failure == nil {
		failure = client.Invalid(ctx, "the subscription is not as asked after a write")
	}

	readCtx, cancel := context.WithTimeout(ctx, s.Timeout/3)
	defer cancel()
	page, err := client.Subscriptions(readCtx, surecart.SubscriptionFilter{IDs: []string{id}}, expand, 1)
	switch {
	case err == nil && len(page.Rows) == 1 && action.isDone(page.Rows[0]):
		return page.Rows[0], "done", nil
	case err != nil, !isSettled:
		return nil, "unknown", failure
	}
	return nil, "failed", failure
}

// wasRefused reports whether an error proves that a write will never take effect. After a 5xx, a broken
// connection, a timeout or an unreadable response, SureCart may still be working on it.
func wasRefused(err error) bool {
	code := model.Coded(err).Code
	return code != model.Timeout && code != model.UpstreamInvalid && !errors.Is(err, upstream.ErrDown)
}
