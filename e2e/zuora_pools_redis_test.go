//go:build integration

package e2e

import "testing"

func TestAPoolsPauseReachesTheOtherReplicaAndSparesItsOtherPool(t *testing.T) {
	a, b := startRedis(t).pair()
	a.commitments("acme", 1, 1)
	a.zuora.Intercept(reply("/acme-inv-0", 429, "", "Retry-After", "120"))
	a.query(oneInvoice).fails("RATE_LIMITED")
	b.query(oneInvoice).fails("RATE_LIMITED")
	a.wantCalls(1)
	b.query(oneCommitment).ok()
}
