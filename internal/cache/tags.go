package cache

// These tags each stand for many entries at once. Replicas of different releases send them to each other, so
// their values never change.
const (
	// Everything is a tag that every entry has.
	Everything = "*"
	// SureCartTag is on every read from SureCart.
	SureCartTag = "surecart"
	// AnyEventTag marks a read whose customer is not known, so that any event may have changed it: a list of
	// everyone's rows, or a read in flight.
	AnyEventTag = "surecart:event"
	// AnySubscriptionTag is what release 884feec puts on a list of everyone's rows, or on a missing record.
	AnySubscriptionTag = "surecart:unbound"
)

// AllOfSureCart returns the tags that invalidate every read from SureCart, on a replica of any release.
func AllOfSureCart() []string { return []string{SureCartTag, AnyEventTag} }
