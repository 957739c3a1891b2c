//go:build integration

package clients_test

import (
	"encoding/json"
	"fmt"
	"io"

	"billinggraph/internal/demo"
	"billinggraph/internal/demo/surecartsim"
	"billinggraph/internal/demo/zuorasim"
)

// change is what a Node test alters at the vendors, with no word to the server.
type change struct {
	// Subscriptions maps the name that the demo makes a subscription's id from to the fields to overwrite.
	Subscriptions map[string]json.RawMessage
	// Invoices are added, or replace those with the same ID.
	Invoices []zuorasim.Invoice
}

func changeVendors(vendors *demo.Vendors, body io.Reader) error {
	var c change
	if err := json.NewDecoder(body).Decode(&c); err != nil {
		return err
	}
	for name, fields := range c.Subscriptions {
		s, ok := vendors.SureCart.Subscription(surecartsim.ID(name))
		if !ok {
			return fmt.Errorf("the demo has no subscription named %q", name)
		}
		if err := json.Unmarshal(fields, &s); err != nil {
			return err
		}
		vendors.SureCart.Put(s)
	}
	vendors.Zuora.PutInvoices(c.Invoices...)
	return nil
}
