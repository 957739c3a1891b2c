package loaders

import (
	"context"
	"reflect"

	"billinggraph/graph/model"
	"billinggraph/internal/fetch"
	"billinggraph/upstream"
	"billinggraph/upstream/surecart"
)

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
			linked, _ = s.linked.LoadOrStore(name, recordLoader(s, linkConfig(s, name, read), longWait, nil))
		}
		return linked.(*loader[idKey, *T]).load(ctx, key)
	}
}

func linkConfig[T any](
	s *sureCartLoaders, name string, read func(*surecart.Client, context.Context, []string) ([]*T, error),
) fetch.Config[idKey, *T] {
	idOf := func(row *T) string { return reflect.ValueOf(row).Elem().FieldByName("VendorID").String() }
	return byIDs(name, idOf, func(ctx context.Context, options upstream.Options, ids []string, _ surecart.Expansions) ([]*T, error) {
		return read(s.client.With(options), ctx, ids)
	})
}
