package model

// Customer is a buyer in SureCart.
type Customer struct {
	VendorID string
	Name     *string
	Email    *string
	LiveMode *bool
}

// ID returns the global id.
func (c *Customer) ID() string { return GlobalID{Kind: KindCustomer, VendorID: c.VendorID}.String() }

// Owner returns the customer itself.
func (c *Customer) Owner() Owner { return Owner{Customer: c.VendorID} }
