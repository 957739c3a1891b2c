package resolvers

import (
	"context"

	"billinggraph/graph/model"
)

// byUUID loads a SureCart record by a global id or a UUID. Anything else names no record.
func byUUID[T any](ctx context.Context, kind model.Kind, id string, load func(context.Context, string) (*T, error)) (*T, error) {
	uuid, ok := model.UUIDOf(kind, id)
	if !ok {
		return nil, nil
	}
	return load(ctx, uuid)
}

// follow returns the record of a link: the expanded one, or else one that it loads by id.
func follow[T any](ctx context.Context, link model.Link[T], load func(context.Context, string) (*T, error)) (*T, error) {
	if link.Loaded() {
		return link.Record, nil
	}
	uuid, ok := model.ParseUUID(link.ID)
	if !ok {
		return nil, model.Errorf(model.UpstreamInvalid, "SureCart sent a link that is no UUID")
	}
	return load(ctx, uuid)
}
