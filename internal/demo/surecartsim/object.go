package surecartsim

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"slices"
	"strconv"
	"time"

	"billinggraph/internal/demo/wire"
)

// kind is SureCart's name for a type of object.
type kind string

const (
	subscriptionKind   kind = "subscription"
	periodKind         kind = "period"
	customerKind       kind = "customer"
	checkoutKind       kind = "checkout"
	priceKind          kind = "price"
	variantKind        kind = "variant"
	productKind        kind = "product"
	orderKind          kind = "order"
	paymentMethodKind  kind = "payment_method"
	cardKind           kind = "card"
	bankAccountKind    kind = "bank_account"
	manualMethodKind   kind = "manual_payment_method"
	paymentFailureKind kind = "payment_failure"

	accountKind              kind = "account"
	portalProtocolKind       kind = "customer_portal_protocol"
	subscriptionProtocolKind kind = "subscription_protocol"
)

func (k kind) path() string { return "/v1/" + string(k) + "s" }

// object is a record with its own fields already encoded, so that a call only copies bytes and follows links.
type object struct {
	kind             kind
	id               string
	created, updated int64
	tiebreak         uint32
	own              []byte // an open JSON object
	constant         string // the fields that never vary, kept once for all objects of a kind
	links            []link

	source        *Subscription // of a subscription: what it was rendered from
	periods       []*object     // of a subscription, in list order
	subscriptions []*object     // of a customer
	failures      []*object     // of a checkout
	email         string        // of a customer
	unlisted      bool          // of a customer who never bought
}

type link struct {
	name   string
	target *object // nil is null
}

// newObject takes the varying fields as a struct to encode.
func newObject[T any](k kind, id string, created, updated time.Time, fields T, constant string, links ...link) *object {
	encoded := wire.JSON(fields)
	return &object{
		kind: k, id: id, created: created.Unix(), updated: updated.Unix(), constant: constant, links: links,
		tiebreak: crc32.ChecksumIEEE([]byte(id)),
		own: fmt.Appendf(nil, `{"id":%s,"object":"%s","created_at":%s,"updated_at":%s,%s`,
			wire.JSON(id), k, wire.JSON(unix(created)), wire.JSON(unix(updated)), encoded[1:len(encoded)-1]),
	}
}

func (o *object) linked(name string) *object {
	return o.links[slices.IndexFunc(o.links, func(l link) bool { return l.name == name })].target
}

// listOrder is newest first. SureCart does not say how it orders ties, so here they follow
// neither id nor insertion, and a client that counts on either fails its tests.
func listOrder(a, b *object) int {
	if order := cmp.Or(cmp.Compare(b.created, a.created), cmp.Compare(a.tiebreak, b.tiebreak)); order != 0 {
		return order
	}
	return cmp.Compare(a.id, b.id)
}

func reversed(objects []*object) []*object {
	objects = slices.Clone(objects)
	slices.Reverse(objects)
	return objects
}

// unix is a time as SureCart writes it.
type unix time.Time

func (u unix) MarshalJSON() ([]byte, error) {
	if time.Time(u).IsZero() {
		return []byte("null"), nil
	}
	return strconv.AppendInt(nil, time.Time(u).Unix(), 10), nil
}

// text is a string that is null when empty.
type text string

func (t text) MarshalJSON() ([]byte, error) {
	if t == "" {
		return []byte("null"), nil
	}
	return wire.JSON(string(t)), nil
}
