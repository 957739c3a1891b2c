package resolvers

import (
	"context"
	"slices"

	"billinggraph/graph/model"
	"billinggraph/internal/paging"
)

func pagingArgs(first *int, after *string, last *int, before *string) paging.Args {
	return paging.Args{First: first, After: after, Last: last, Before: before}
}

// connect returns a window of a list that takes reads to set up. It checks the size first, so that a
// wrong one costs no vendor call.
func connect[T model.Owned](ctx context.Context, args paging.Args, open func() (paging.List[T], error)) (*model.Connection[T], error) {
	if _, err := args.Size(); err != nil {
		return nil, err
	}
	list, err := open()
	if err != nil {
		return nil, err
	}
	return paging.Window(ctx, list, args)
}

// recognized refuses UNRECOGNIZED as a filter, since the vendor has no such value.
func recognized[E ~string](argument string, values ...E) error {
	if slices.Contains(values, "UNRECOGNIZED") {
		return model.Errorf(model.BadUserInput, "%s can be any value of its enum but UNRECOGNIZED", argument)
	}
	return nil
}
