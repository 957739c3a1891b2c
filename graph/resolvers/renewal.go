package resolvers

import (
	"context"

	"billinggraph/graph/generated"
	"billinggraph/graph/model"
	"billinggraph/internal/renewal"
)

type mutation root

func (r root) MutationRoot() generated.MutationRootResolver { return mutation(r) }

func (r mutation) SubscriptionCancel(ctx context.Context, id string) (*model.SubscriptionPayload, error) {
	return r.change(ctx, renewal.Cancel, id)
}

func (r mutation) SubscriptionResume(ctx context.Context, id string) (*model.SubscriptionPayload, error) {
	return r.change(ctx, renewal.Resume, id)
}

func (r mutation) change(ctx context.Context, action renewal.Action, id string) (*model.SubscriptionPayload, error) {
	uuid, ok := model.UUIDOf(model.KindSubscription, id)
	if !ok {
		return nil, nil
	}
	return r.renewals.Change(ctx, action, uuid)
}

func (r subscription) CanCancel(ctx context.Context, s *model.Subscription) (*model.Eligibility, error) {
	return r.renewals.Eligibility(ctx, renewal.Cancel, s)
}

func (r subscription) CanResume(ctx context.Context, s *model.Subscription) (*model.Eligibility, error) {
	return r.renewals.Eligibility(ctx, renewal.Resume, s)
}
