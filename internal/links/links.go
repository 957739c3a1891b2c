// Package links declares SureCart's links, each once. The values of expand[], the look-ahead, the guard,
// the fast path and the check command all read this table.
package links

import "strings"

// Link is a reference from one SureCart record to another.
type Link struct {
	// Field is the GraphQL field that follows the link, as Type.field.
	Field string
	// From and To are SureCart's names for the two types.
	From, To string
	// Name is the link's name in expand[], or "" if SureCart cannot expand it.
	Name string
	// ByID is the endpoint that reads the linked records by id, or "" if only an expansion gives the right
	// ones. If it is set, the resolver of Field must return an expanded record as it is.
	ByID string
	// With is the links of the linked record that are always expanded with it.
	With []string
	// AlsoFor is the other GraphQL fields that need the link expanded.
	AlsoFor []string
}

// All is every link. A row's position is its bit in a Set, which is part of cache keys, so add rows at the end.
var All = [...]Link{
	{Field: "Subscription.customer", From: "subscription", Name: "customer", To: "customer", ByID: "customers",
		AlsoFor: []string{"Customer.subscriptions"}},
	{Field: "Subscription.price", From: "subscription", Name: "price", To: "price",
		AlsoFor: []string{"PendingChange.price"}},
	{Field: "Subscription.variant", From: "subscription", Name: "variant", To: "variant"},
	{Field: "Subscription.currentPeriod", From: "subscription", Name: "current_period", To: "period", ByID: "periods",
		AlsoFor: []string{"Subscription.nextCharge"}},
	{Field: "Subscription.periods", From: "subscription", Name: "periods", To: "period"},
	{Field: "SubscriptionPeriod.checkout", From: "period", Name: "checkout", To: "checkout", ByID: "checkouts",
		AlsoFor: []string{"Subscription.nextCharge"}},
	{Field: "SubscriptionPeriod.price", From: "period", Name: "price", To: "price"},
	{Field: "SubscriptionPeriod.variant", From: "period", Name: "variant", To: "variant"},
	{Field: "SubscriptionPeriod.subscription", From: "period", Name: "subscription", To: "subscription", ByID: "subscriptions",
		AlsoFor: []string{"SubscriptionPeriod.adHocAmount"}},
	{Field: "Price.product", From: "price", Name: "product", To: "product", ByID: "products"},
	{Field: "Subscription.paymentMethod", From: "subscription", Name: "payment_method", To: "payment_method", ByID: "payment_methods",
		With: []string{"bank_account", "card"}},
	{Field: "Checkout.receipt", From: "checkout", Name: "order", To: "order", ByID: "orders"},
	{Field: "Subscription.manualPayment", From: "subscription", Name: "manual_payment_method", To: "manual_payment_method",
		ByID: "manual_payment_methods"},
	{Field: "PendingChange.price", From: "subscription", To: "price", ByID: "prices"},
}

// Set is some of the links in All. It has the size of surecart.Expansions, which is a released type.
type Set uint16

// This fails to compile if All has more rows than a Set has bits.
const _ = Set(1 << (len(All) - 1))

// use is what a GraphQL field has to do with links.
type use struct {
	needs   Set
	follows bool
}

// uses holds each field's use, by its type and name.
var uses = func() map[[2]string]use {
	uses := map[[2]string]use{}
	for row, link := range All {
		for _, name := range append([]string{link.Field}, link.AlsoFor...) {
			key, isOwn := [2]string(strings.Split(name, ".")), name == link.Field
			u := uses[key]
			if link.Name != "" {
				u.needs |= 1 << row
			}
			u.follows = u.follows || isOwn && link.ByID != ""
			uses[key] = u
		}
	}
	return uses
}()

// NeededBy returns the links that a GraphQL field needs expanded.
func NeededBy(typeName, field string) Set { return uses[[2]string{typeName, field}].needs }

// Follows reports whether the resolver of a GraphQL field returns the record of a link in its parent.
func Follows(typeName, field string) bool { return uses[[2]string{typeName, field}].follows }
