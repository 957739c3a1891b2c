//go:build integration

package e2e

import (
	"fmt"
	"testing"
)

func TestAfterAWriteNoReplicaServesTheOldRow(t *testing.T) {
	a, b := startRedis(t).pair(writable)
	s := a.subscriptions("acme", 1, 1)[0]
	replicas := []*world{a, b}
	for i := range 10 {
		writer, reader, cancels := replicas[i/2%2], replicas[1-i/2%2], i%2 == 0
		reader.ask(s, `cancelAtPeriodEnd`).ok().want("s.cancelAtPeriodEnd", fmt.Sprint(!cancels))
		writer.mutate(map[bool]string{true: cancelField, false: resumeField}[cancels], s).leaves(cancels)
		reader.ask(s, `cancelAtPeriodEnd`).ok().want("s.cancelAtPeriodEnd", fmt.Sprint(cancels))
	}
}

func TestAPauseThatAnotherReplicaWasAskedForIsNamedAsTheVendors(t *testing.T) {
	a, b := startRedis(t).pair(env{"ZUORA_RATE_LIMIT": "100/1s"})
	a.zuora.Intercept(reply("", 429, "", "Retry-After", "120"))
	for _, replica := range []*world{a, b} {
		replica.query(`{commitment(key:"C"){id}}`).fails("RATE_LIMITED", "Zuora asked this server to wait")
	}
	a.wantCalls(1)
}
