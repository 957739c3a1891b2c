// Package demo runs both simulated vendors on the loopback interface, filled with a made-up business.
package demo

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"time"

	"billinggraph/internal/demo/surecartsim"
	"billinggraph/internal/demo/zuorasim"
)

// The demo viewer owns Account at Zuora and Customer at SureCart. The others are somebody else's, and
// the large ones have more than a page of records. docs/demo.md lists what each shows.
const (
	Account       = "A-1001"
	Customer      = "3c1f6a52-8d47-4b09-a6e1-52b7c90d1001"
	OtherAccount  = "A-2002"
	OtherCustomer = "9e84d7b0-25ac-4f63-b1d8-07f3e6a42002"
	LargeAccount  = "A-3003"
	LargeCustomer = "5b27e9c4-71f0-4a8d-93c6-e40d8b1f3003"
)

// Vendors is the two running simulators and their URLs and credentials.
type Vendors struct {
	ZuoraURL, ZuoraClientID, ZuoraClientSecret string
	SureCartURL, SureCartToken                 string

	Zuora    *zuorasim.Server
	SureCart *surecartsim.Server

	servers []*http.Server
}

// Start serves data that reaches up to now, under the limits of the vendors' production services.
// Zuora's clock starts at now, so that its balances end where the data does.
func Start(now time.Time) (*Vendors, error) {
	v := &Vendors{ZuoraClientID: "demo-client", ZuoraClientSecret: "demo-secret", SureCartToken: "demo-key"}

	started := time.Now()
	v.Zuora = zuorasim.New(zuorasim.Options{
		ClientID: v.ZuoraClientID, ClientSecret: v.ZuoraClientSecret,
		RateLimit: 50_000, RateWindow: time.Minute, MaxConcurrent: 40,
		Now: func() time.Time { return now.Add(time.Since(started)) },
	})
	v.SureCart = surecartsim.New(surecartsim.Options{
		Token: v.SureCartToken, RateLimit: 150, RateWindow: 10 * time.Second,
	})

	Fill(v.Zuora, v.SureCart, now)

	var err error
	if v.ZuoraURL, err = v.serve(v.Zuora); err == nil {
		v.SureCartURL, err = v.serve(v.SureCart)
	}
	if err != nil {
		v.Close()
		return nil, fmt.Errorf("start a simulated vendor: %w", err)
	}
	return v, nil
}

// Close stops both vendors and closes their connections.
func (v *Vendors) Close() {
	for _, server := range v.servers {
		_ = server.Close() // nothing is left to do about a listener that will not close
	}
}

func (v *Vendors) serve(handler http.Handler) (url string, err error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	server := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second}
	v.servers = append(v.servers, server)
	go func() { _ = server.Serve(listener) }() // ends with Close
	return "http://" + listener.Addr().String(), nil
}
