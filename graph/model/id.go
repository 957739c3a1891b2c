package model

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"net/url"
	"strings"
)

const idVersion = "1"

// Kind is the type of record that a global id names.
type Kind string

// The kinds are written into ids, so their values never change.
const (
	KindCommitment         Kind = "Commitment"
	KindCommitmentPeriod   Kind = "CommitmentPeriod"
	KindCommitmentSchedule Kind = "CommitmentSchedule"
	KindCommitmentBalance  Kind = "CommitmentBalance"
	KindInvoice            Kind = "Invoice"
	KindSubscription       Kind = "Subscription"
	KindSubscriptionPeriod Kind = "SubscriptionPeriod"
	KindCustomer           Kind = "Customer"
)

// These records have an id for clients' caches, but are not Nodes: they are read only through a parent.
const (
	kindAccount        Kind = "Account"
	kindInvoiceItem    Kind = "InvoiceItem"
	kindCheckout       Kind = "Checkout"
	kindReceipt        Kind = "Receipt"
	kindPaymentMethod  Kind = "PaymentMethod"
	kindPrice          Kind = "Price"
	kindVariant        Kind = "Variant"
	kindProduct        Kind = "Product"
	kindPaymentFailure Kind = "PaymentFailure"
)

// Node is a record that can be read again by its global id.
type Node interface {
	Owned
	ID() string
}

// GlobalID is what an id holds. Zuora reads a commitment's rows only through the commitment, so
// their ids carry its vendor id as Parent.
type GlobalID struct {
	Kind     Kind
	VendorID string
	Parent   string
}

// String returns the opaque form.
func (g GlobalID) String() string {
	text := idVersion + ":" + string(g.Kind) + ":" + url.QueryEscape(g.VendorID)
	if g.Parent != "" {
		text += ":" + url.QueryEscape(g.Parent)
	}
	return base64.RawURLEncoding.EncodeToString([]byte(text))
}

// hashedID returns a global id that depends on all the values, and reveals none of them.
func hashedID(kind Kind, values ...any) string {
	text, _ := json.Marshal(values) // strings and numbers always encode
	sum := sha256.Sum256(text)
	return GlobalID{Kind: kind, VendorID: hex.EncodeToString(sum[:16])}.String()
}

// ParseGlobalID reads an id, and accepts only what String could have written.
func ParseGlobalID(id string) (GlobalID, bool) {
	text, err := base64.RawURLEncoding.DecodeString(id)
	if err != nil {
		return GlobalID{}, false
	}
	var parts [4]string
	for i, part := range strings.SplitN(string(text), ":", len(parts)) {
		parts[i], _ = url.QueryUnescape(part) // a bad part fails the comparison below
	}
	g := GlobalID{Kind: Kind(parts[1]), VendorID: parts[2], Parent: parts[3]}
	return g, g.VendorID != "" && g.String() == id
}

// ParseUUID returns a UUID in lower case, as SureCart writes it.
func ParseUUID(text string) (string, bool) {
	const shape = "00000000-0000-0000-0000-000000000000"
	if len(text) != len(shape) {
		return "", false
	}
	for i := range len(text) {
		c := text[i]
		isHex := '0' <= c && c <= '9' || 'a' <= c && c <= 'f' || 'A' <= c && c <= 'F'
		if isDash := shape[i] == '-'; isDash && c != '-' || !isDash && !isHex {
			return "", false
		}
	}
	return strings.ToLower(text), true
}

// UUIDOf returns the UUID in an argument that is either a global id of this kind or a UUID.
func UUIDOf(kind Kind, id string) (string, bool) {
	if uuid, ok := ParseUUID(id); ok {
		return uuid, true
	}
	if g, ok := ParseGlobalID(id); ok && g.Kind == kind && g.Parent == "" {
		return ParseUUID(g.VendorID)
	}
	return "", false
}
