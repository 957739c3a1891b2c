package resolvers

import (
	"context"

	"billinggraph/graph/model"
	"billinggraph/internal/paging"
)

func (r query) Nodes(ctx context.Context, ids []string) ([]model.Node, error) {
	return each(ctx, ids, r.Node), nil
}

func (r query) Node(ctx context.Context, id string) (model.Node, error) {
	global, ok := model.ParseGlobalID(id)
	switch {
	case !ok:
		return nil, nil
	case global.Parent != "":
		return r.commitmentRow(ctx, global)
	case global.Kind == model.KindCommitment:
		return asNode(r.Commitment(ctx, global.VendorID))
	case global.Kind == model.KindInvoice:
		return asNode(r.Invoice(ctx, global.VendorID))
	case global.Kind == model.KindSubscription:
		return asNode(r.Subscription(ctx, id))
	case global.Kind == model.KindSubscriptionPeriod:
		return asNode(r.SubscriptionPeriod(ctx, id))
	case global.Kind == model.KindCustomer:
		return asNode(r.Customer(ctx, id))
	}
	return nil, nil
}

// commitmentRow finds a row in its commitment's list: Zuora cannot read one by its id.
func (r query) commitmentRow(ctx context.Context, id model.GlobalID) (model.Node, error) {
	c, err := r.commitmentWithLists(ctx, id.Kind, id.Parent)
	if c == nil {
		return nil, err
	}
	switch id.Kind {
	case model.KindCommitmentPeriod:
		periods, err := r.load.CommitmentPeriods(ctx, c, model.DateRange{})
		if err != nil {
			return nil, err
		}
		return asNode(rowByID(ctx, periods, id.VendorID))
	case model.KindCommitmentSchedule:
		return asNode(rowByID(ctx, r.load.Schedules(c), id.VendorID))
	case model.KindCommitmentBalance:
		return asNode(rowByID(ctx, r.load.Balances(c), id.VendorID))
	default:
		return nil, nil
	}
}

func rowByID[T any](ctx context.Context, list paging.List[T], vendorID string) (T, error) {
	return paging.Find(ctx, list, func(row T) bool { return list.Order.ID(row) == vendorID })
}

// asNode keeps a nil record from becoming an interface that is not nil.
func asNode[T any, P interface {
	*T
	model.Node
}](record P, err error) (model.Node, error) {
	if record == nil {
		return nil, err
	}
	return record, err
}
