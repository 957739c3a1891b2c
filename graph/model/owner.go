package model

// Owner names whose a record is: a Zuora account or a SureCart customer. The zero value is nobody.
type Owner struct {
	Account  string
	Customer string
}

// Owned is a record that only its owner and staff may see.
type Owned interface {
	Owner() Owner
}

// Viewer is the caller, as their token describes them.
type Viewer struct {
	IsStaff  bool
	Accounts []*Account
}

// Account is a Zuora account. One that comes from a token has only its Number.
type Account struct {
	Number       string
	VendorID     string
	CurrencyCode *CurrencyCode
}

// ID returns the global id. It is made from the number, since a token gives nothing else.
func (a *Account) ID() string { return GlobalID{Kind: kindAccount, VendorID: a.Number}.String() }
