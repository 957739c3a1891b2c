package e2e

import (
	"testing"

	"billinggraph/graph/model"
	"billinggraph/internal/demo/zuorasim"
)

func TestACommitmentIsFoundByItsOwnIDInOneRead(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := start(t)
		c := w.commitments("acme", 1, 12)[0]
		const fields = `{number balanceOn{vendorId}}`
		byVendorID := w.query(`{c:commitment(key:"`+c.ID+`")`+fields+`}`, w.as("acme")).ok().want("c.number", c.Number)
		calls := w.calls()
		w.query(`{c:commitment(key:"`+globalID(model.KindCommitment, c.ID)+`")`+fields+`}`, w.as("acme")).is(string(byVendorID.Data))
		w.wantCalls(calls)
	})
}

func TestACommitmentNumberThatLooksLikeAnIDStillWorks(t *testing.T) {
	w := start(t)
	for _, number := range []string{zuorasim.ID("a number"), globalID(model.KindCommitment, "x"), globalID(model.KindInvoice, "x")} {
		w.zuora.Put(zuorasim.Monthly("acme", number, termStart, 12))
		w.query(`{c:commitment(key:"`+number+`"){number balance{totalCount}}}`, w.as("acme")).ok().
			want("c.number", number).want("c.balance.totalCount", "12")
	}
}

func TestTheIDOfAnotherKindOfRecordIsNoCommitmentsKey(t *testing.T) {
	w := start(t)
	c := w.commitments("acme", 1, 12)[0]
	for _, id := range []model.GlobalID{
		{Kind: model.KindInvoice, VendorID: c.ID},
		{Kind: model.KindCommitment, VendorID: c.ID, Parent: c.ID},
		{Kind: model.KindCommitmentPeriod, VendorID: c.Periods[0].ID, Parent: c.ID},
	} {
		w.query(`{c:commitment(key:"`+id.String()+`"){number}}`, w.as("acme")).is(`{"c":null}`)
	}
}

func TestSomeoneElsesCommitmentIDAsAKeyLooksLikeAMissingOne(t *testing.T) {
	w, twin := start(t), start(t) // the twin's Zuora has never heard of the victim
	c := w.commitments("victim", 1, 12)[0]
	query := `{c:commitment(key:"` + globalID(model.KindCommitment, c.ID) + `"){accountNumber periods{totalCount} balance{totalCount}}}`
	w.query(query, w.as("victim")).ok().want("c.accountNumber", "victim")
	got, missing := w.query(query, w.as("other")).is(`{"c":null}`), twin.query(query, twin.as("other"))
	if got.body != missing.body { // the body has the cost too
		t.Errorf("got %v, but for a missing commitment %v", got, missing)
	}
}
