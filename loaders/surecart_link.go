package loaders

import (
	"context"
	"reflect"
	"slices"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/fetch"
	"billinggraph/upstream"
	"billinggraph/upstream/surecart"
)

// Follow returns the record of a link: the expanded one, or else one that it loads by id.
func Follow[T any](ctx context.Context, link model.Link[T], load func(context.Context, string) (*T, error)) (*T, error) {
	record, err := recordOf(ctx, link, load)
	return access.Admit(ctx, record), err
}

func recordOf[T any](ctx context.Context, link model.Link[T], load func(context.Context, string) (*T, error)) (*T, error) {
	if link.Loaded() {
		return link.Record, nil
	}
	uuid, ok := model.ParseUUID(link.ID)
	if !ok {
		return nil, model.Errorf(model.UpstreamInvalid, "SureCart sent a link that is no UUID")
	}
	return load(ctx, uuid)
}

// Linked returns a function that loads a linked record which SureCart did not expand, in a batch with others
// of its kind. name is SureCart's name for that kind, and read is the client's method that reads it by id. T
// must have a VendorID.
//
// owner is that of the record with the link, so that an event about that customer invalidates this record
// too. It is nil for the merchant's own records, such as products, which all customers share.
func Linked[T any](
	l *Loaders, name string, read func(*surecart.Client, context.Context, []string) ([]*T, error), owner *model.Owner,
) func(ctx context.Context, id string) (*T, error) {
	return func(ctx context.Context, id string) (*T, error) {
		s, key := l.sureCart, idKey{id: id}
		if owner != nil {
			key.ownerTag = ownerTag(owner.Customer)
		}
		linked, ok := s.linked.Load(name)
		if !ok {
			linked, _ = s.linked.LoadOrStore(name, recordLoader(s, linkConfig(s, name, read), longWait, ownTags))
		}
		record, err := linked.(*loader[idKey, *T]).load(ctx, key)
		return access.Admit(ctx, record), err
	}
}

func linkConfig[T any](
	s *sureCartLoaders, name string, read func(*surecart.Client, context.Context, []string) ([]*T, error),
) fetch.Config[idKey, *T] {
	idOf := func(row *T) string { return stringField(row, "VendorID") }
	return byIDs(name, idOf, func(ctx context.Context, options upstream.Options, ids []string, _ surecart.Expansions) ([]*T, error) {
		return read(s.client.With(options), ctx, ids)
	})
}

// ownTags returns the customer and the checkout that a record names. Either may belong to another customer
// than its parent does, as after a subscription is transferred.
func ownTags[T any](row *T) []string {
	return slices.DeleteFunc([]string{stringField(row, "CustomerID"), stringField(row, "CheckoutID")}, func(id string) bool { return id == "" })
}

// stringField returns a record's field, or "" if it has none of that name. So a new link needs no code here.
func stringField[T any](row *T, name string) string {
	if field := reflect.ValueOf(row).Elem().FieldByName(name); field.IsValid() {
		return field.String()
	}
	return ""
}
