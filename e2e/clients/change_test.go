//go:build integration

package clients_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"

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
	// Refuse, if set, makes both vendors respond with a 403 to each call whose path contains it. An empty one ends that.
	Refuse *string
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
	if c.Refuse != nil {
		vendors.Zuora.Intercept(refuse(*c.Refuse))
		vendors.SureCart.Intercept(refuse(*c.Refuse))
	}
	return nil
}

// refuse uses a 403 because the server does not retry it, and so fails at once.
func refuse(path string) func(http.ResponseWriter, *http.Request, http.Handler) {
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if path != "" && strings.Contains(r.URL.Path, path) {
			w.WriteHeader(http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	}
}
