// Package renewal cancels and resumes subscriptions, and says who may. SureCart's secret key allows
// everything and its API enforces none of the store's rules, so every check is made here.
package renewal

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/maypok86/otter/v2"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/ratelimit"
	"billinggraph/loaders"
)

// Action is a change to whether a subscription renews.
type Action string

// The actions, as the log spells them.
const (
	Cancel Action = "cancel"
	Resume Action = "resume"
)

// Config is what a service works with. With only Loaders set, the service refuses every action.
type Config struct {
	Enabled bool
	Loaders *loaders.Loaders
	// LockFleet, if set, takes a lock that holds on every replica.
	LockFleet func(ctx context.Context, key string) (unlock func(), err error)
	// Limiter counts each caller's writes, under Namespace.
	Limiter   ratelimit.Limiter
	Namespace string
	// Timeout is how long a write and its read-back have together.
	Timeout time.Duration
	Log     *slog.Logger
}

// Service carries out actions.
type Service struct {
	Config
	// writing is held for reading by each write, so that Wait can wait for them all.
	writing sync.RWMutex
	locks   sync.Map // of a subscription's id to a channel that is closed when its change ends
	// invalidated holds the state of each subscription when this replica last invalidated it.
	invalidated *otter.Cache[string, state]
}

// New returns a service.
func New(cfg Config) *Service {
	return &Service{Config: cfg, invalidated: otter.Must(&otter.Options[string, state]{MaximumSize: maxRemembered})}
}

// Wait returns once the writes that have begun are finished. They go on after their requests are cut off.
func (s *Service) Wait() {
	s.writing.Lock()
	defer s.writing.Unlock()
}

// Prefetch starts to read the store's rules, if the operation will ask whether the caller can cancel.
func (s *Service) Prefetch(ctx context.Context) {
	if caller := access.CallerOf(ctx); s.Enabled && (caller.WritesAll || caller.WritesOwn && len(caller.Customers) > 0) {
		s.Loaders.PrefetchStoreRules(ctx)
	}
}

// Eligibility returns whether the caller may take this action now, or the first reason why not. It is
// the one check behind canCancel, canResume and both mutations.
func (s *Service) Eligibility(ctx context.Context, action Action, sub *model.Subscription) (*model.Eligibility, error) {
	switch {
	case !s.mayWrite(ctx, sub.Owner()):
		return refused(model.RefusalNotPermitted), nil
	case !sub.Running() && (!sub.Paused() || action == Resume):
		return refused(model.RefusalNotRunning), nil
	case action.isDone(sub):
		return refused(model.RefusalUnchanged), nil
	case action == Resume:
		return &model.Eligibility{}, nil
	}
	rules, err := s.Loaders.StoreRules(ctx)
	if err != nil {
		return nil, err
	}
	switch {
	case !rules.MayCancel:
		return refused(model.RefusalDisabledByStore), nil
	case sub.RemainingPeriodCount != nil && *sub.RemainingPeriodCount > 0:
		return refused(model.RefusalInstallmentsRemain), nil
	case rules.CancelWindowDays > 0 && !sub.Paused(): // a paused one has no period for the window to lie in
		periodEnd := time.Unix(int64(*sub.CurrentPeriodEndAt), 0).UTC()
		if opens := model.DateOf(periodEnd.AddDate(0, 0, -rules.CancelWindowDays)); model.DateOf(time.Now()) < opens {
			return &model.Eligibility{Refusal: new(model.RefusalTooEarly), AllowedFrom: &opens}, nil
		}
	}
	return &model.Eligibility{}, nil
}

func (s *Service) mayWrite(ctx context.Context, owner model.Owner) bool {
	return s.Enabled && access.CallerOf(ctx).MayWrite(owner)
}

func refused(reason model.Refusal) *model.Eligibility { return &model.Eligibility{Refusal: &reason} }

// isDone reports whether the subscription is as the action would leave it. After a cancel, it must
// neither renew nor restart.
func (a Action) isDone(sub *model.Subscription) bool {
	if a == Cancel {
		return (sub.SetToCancel() || sub.HasStatus(model.SubscriptionStatusCanceled)) && sub.RestoreAt == nil
	}
	return !sub.SetToCancel() && sub.Running()
}
