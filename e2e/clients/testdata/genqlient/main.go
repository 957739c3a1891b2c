// This program loads the billing screen and cancels a subscription through a client that genqlient
// generates. Its arguments are the server's URL and a token. It is a module of its own, so that the server
// does not depend on genqlient.
package main

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"os"
	"time"

	"github.com/Khan/genqlient/graphql"
)

type bearer string

func (token bearer) Do(request *http.Request) (*http.Response, error) {
	request.Header.Set("Authorization", "Bearer "+string(token))
	return http.DefaultClient.Do(request)
}

func must[T any](response T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return response
}

func main() {
	ctx, client := context.Background(), graphql.NewClient(os.Args[1], bearer(os.Args[2]))

	screen := must(BillingScreen(ctx, client, new(1), nil, nil))
	commitment, subscription := screen.Viewer.Accounts[0].Commitments.Nodes[0], screen.Subscriptions.Nodes[0]
	fmt.Println("commitment:", *commitment.Number, commitment.TotalAmount.Amount, commitment.TotalAmount.CurrencyCode)
	fmt.Println("subscription:", *subscription.Status, subscription.NextCharge.AmountDue.Amount)
	fmt.Println("renews:", !*subscription.CancelAtPeriodEnd && subscription.CurrentPeriodEndAt.After(time.Now()))

	canceled := must(Cancel(ctx, client, subscription.Id)).SubscriptionCancel
	fmt.Println("canceled:", canceled.Refusal == nil && *canceled.Subscription.CancelAtPeriodEnd)

	node := *must(Refetch(ctx, client, subscription.Id)).Node
	fmt.Println("still canceled:", *node.(*RefetchNodeSubscription).CancelAtPeriodEnd)
}
