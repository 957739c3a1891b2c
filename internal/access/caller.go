// Package access decides what a caller may see. Ownership is checked twice: by Admit where a record enters a
// request, and by Guard on what each field returns. Either check alone keeps someone else's record out of a
// response, but only Admit covers an amount that a resolver takes from another record.
package access

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"billinggraph/graph/model"
)

// Caller is who a request comes from. The zero Caller sees nothing.
type Caller struct {
	// Subject tells callers apart in rate limits and in the log. It changes no response.
	Subject string
	Staff   bool
	// Accounts and Customers are sorted, and customers are lower-case UUIDs.
	Accounts  []string
	Customers []string
	// WritesOwn lets the caller change the records of their Customers, and WritesAll anyone's.
	WritesOwn, WritesAll bool
}

// Owning returns a caller who sees these accounts and customers. Blank and malformed values are
// left out.
func Owning(accounts, customers []string) Caller {
	c := Caller{Customers: UUIDs(model.KindCustomer, append([]string{}, customers...))}
	for _, account := range accounts {
		if account = strings.TrimSpace(account); account != "" {
			c.Accounts = append(c.Accounts, account)
		}
	}
	slices.Sort(c.Accounts)
	c.Accounts = slices.Compact(c.Accounts)
	return c
}

// UUIDs returns the sorted UUIDs that some ids name. It returns nil only for nil, so a filter whose
// values name nothing matches nothing.
func UUIDs(kind model.Kind, ids []string) []string {
	if ids == nil {
		return nil
	}
	uuids := make([]string, 0, len(ids))
	for _, id := range ids {
		if uuid, ok := model.UUIDOf(kind, id); ok {
			uuids = append(uuids, uuid)
		}
	}
	slices.Sort(uuids)
	return slices.Compact(uuids)
}

// Sees reports whether the caller may see what belongs to owner.
func (c *Caller) Sees(owner model.Owner) bool {
	return c.Staff || has(c.Accounts, owner.Account) || has(c.Customers, owner.Customer)
}

// MayWrite reports whether the caller may change what belongs to owner. Being staff does not count.
func (c *Caller) MayWrite(owner model.Owner) bool {
	return c.WritesAll || c.WritesOwn && has(c.Customers, owner.Customer)
}

func has(sorted []string, value string) bool {
	_, found := slices.BinarySearch(sorted, value)
	return found
}

// Confine returns the customer filter for a list: the one asked for, or else the caller's own.
// Only for staff can it be nil, which matches everyone.
func (c *Caller) Confine(customers []string) []string {
	if customers != nil || c.Staff {
		return customers
	}
	return append([]string{}, c.Customers...)
}

// AccountFilter returns the accounts among which to look for a record. Only for staff is it nil, which
// matches every account.
func (c *Caller) AccountFilter() []string {
	if c.Staff {
		return nil
	}
	return append([]string{}, c.Accounts...)
}

// QuotaName returns the name by which the caller's shares of vendor calls and of memory are counted. Staff have
// none, since one API key may serve a whole back end.
func (c *Caller) QuotaName() string {
	if c.Staff {
		return ""
	}
	return c.Subject
}

// Scope returns the caller's part of the response cache's key. It encodes every exported field but
// Subject, so a new one is in the key without anyone adding it. An unexported field would be left out.
func (c *Caller) Scope() string {
	grants := *c
	grants.Subject = ""
	scope, err := json.Marshal(&grants) // several times quicker than fmt, and it runs for every request
	if err != nil {                     // a name is not UTF-8
		return fmt.Sprintf("%#v", grants)
	}
	return string(scope)
}

type callerKey struct{}

// WithCaller returns a context in which access is checked for c.
func WithCaller(ctx context.Context, c *Caller) context.Context {
	return context.WithValue(ctx, callerKey{}, c)
}

// CallerOf returns the caller of a context, and one who sees nothing if it has none.
func CallerOf(ctx context.Context) *Caller {
	if c, ok := ctx.Value(callerKey{}).(*Caller); ok {
		return c
	}
	return &Caller{}
}
