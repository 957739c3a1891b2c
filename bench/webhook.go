package main

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"net/http"
	"time"
)

const webhookSecret = "a webhook secret for the benchmark"

// orderLoad sends order.paid webhooks for count customers, whose keys begin at first. Each names another
// checkout: it takes the customers in turn, and then starts again with their next period.
func orderLoad(addrs []string, first, count int) *load {
	return &load{
		addrs: addrs,
		key:   func(n int) int { return n % (count * rowsPerList) },
		request: func(key int) request {
			checkout := subscription(first+key%count, time.Now()).Periods[key/count].Checkout
			return signedWebhook(fmt.Appendf(nil,
				`{"type":"order.paid","data":{"object":{"id":"%s","object":"order","status":"paid","checkout":"%s"}}}`,
				checkout.Order.ID, checkout.ID))
		},
		verify: func(_, status int, _ []byte) verdict {
			if status < http.StatusOK || status >= http.StatusMultipleChoices {
				return failed
			}
			return right
		},
	}
}

// signedWebhook signs the time and the body, as SureCart does.
func signedWebhook(body []byte) request {
	now := time.Now().Unix()
	mac := hmac.New(sha256.New, []byte(webhookSecret))
	mac.Write(fmt.Appendf(nil, "%d.%s", now, body))
	return request{"/webhooks/surecart", fmt.Sprintf("X-Webhook-Timestamp: %d\r\nX-Webhook-Signature: %x", now, mac.Sum(nil)), body}
}
