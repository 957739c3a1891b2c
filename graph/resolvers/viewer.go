package resolvers

import (
	"context"

	"billinggraph/graph/generated"
	"billinggraph/graph/model"
	"billinggraph/internal/access"
)

func (query) Viewer(ctx context.Context) (*model.Viewer, error) {
	caller := access.CallerOf(ctx)
	v := &model.Viewer{IsStaff: caller.Staff}
	for _, number := range caller.Accounts {
		v.Accounts = append(v.Accounts, &model.Account{Number: number})
	}
	return v, nil
}

type viewer root

func (r root) Viewer() generated.ViewerResolver { return viewer(r) }

func (r viewer) Customers(ctx context.Context, _ *model.Viewer) ([]*model.Customer, error) {
	return each(ctx, access.CallerOf(ctx).Customers, query(r).customerWithSubscriptions), nil
}

type account root

func (r root) Account() generated.AccountResolver { return account(r) }

func (r account) Commitments(
	ctx context.Context, a *model.Account, kind *model.CommitmentType, first *int, after *string, last *int,
	before *string,
) (*model.CommitmentConnection, error) {
	return query(r).Commitments(ctx, a.Number, kind, first, after, last, before)
}
