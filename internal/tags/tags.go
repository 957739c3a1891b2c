// Package tags names the cache tags that stand for many of SureCart's reads at once. Replicas of different
// releases send them to each other, so their values never change.
package tags

const (
	// SureCart is on every read from SureCart.
	SureCart = "surecart"
	// AnyEvent marks a read whose customer is not known, so that any event may have changed it: a list of
	// everyone's rows, or a read in flight.
	AnyEvent = "surecart:event"
	// AnySubscription is what release 884feec puts on a list of everyone's rows, or on a missing record.
	AnySubscription = "surecart:unbound"
)

// AllOfSureCart returns the tags that invalidate every read from SureCart, on a replica of any release.
func AllOfSureCart() []string { return []string{SureCart, AnyEvent} }
