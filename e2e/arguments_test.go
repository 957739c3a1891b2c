package e2e

import (
	"encoding/json"
	"net/url"
	"slices"
	"strings"
	"testing"

	"billinggraph/graph/model"
	"billinggraph/internal/demo/zuorasim"
)

func TestAKeyStaysOnePathSegment(t *testing.T) {
	w := start(t)
	for _, key := range []string{"a b", "a/b", "a?b=c", "a#b", "../oauth", "50%"} {
		w.zuora.Put(zuorasim.Monthly("acme", key, termStart, 1))
		w.query(`query($key:String!){commitment(key:$key){number}}`, vars{"key": key}).ok().want("commitment.number", key)
		if call := w.zuora.Calls()[0]; call.Path != "/commitments/"+url.PathEscape(key) || len(call.Query) > 0 {
			t.Errorf("%q went to %s?%v", key, call.Path, call.Query)
		}
		w.wantCalls(1)
	}
	for _, key := range []string{"periods", ".", "..", "", " ", strings.Repeat("x", 1000)} {
		w.query(`query($key:String!){commitment(key:$key){number}}`, vars{"key": key}).is(`{"commitment":null}`)
		w.wantCalls(0)
	}
}

func TestAnIDArgumentTakesOurIDOrAUUIDInAnyCase(t *testing.T) {
	w := start(t)
	s := w.subscriptions("acme", 1, 1)[0]
	for id, want := range map[string]string{
		s.ID: s.ID, strings.ToUpper(s.ID): s.ID, globalID(model.KindSubscription, s.ID): s.ID, globalID(model.KindCustomer, s.ID): "<nil>", "7": "<nil>",
	} {
		w.query(`query($id:ID!){subscription(id:$id){vendorId}}`, vars{"id": id}).ok().want("subscription.vendorId", want)
	}
}

func TestEveryNodeTypeIsFetchedAgainByItsOwnID(t *testing.T) {
	for _, generation := range []zuorasim.Generation{zuorasim.January, zuorasim.September} {
		w := start(t, zuorasim.Options{Generation: generation})
		ids := w.everyNode("acme")
		var types, all []string
		for name, id := range ids {
			types, all = append(types, name), append(all, id)
			w.query(`query($id:ID!){node(id:$id){__typename id}}`, vars{"id": id}, w.as("acme")).ok().want("node.__typename", name).want("node.id", id)
		}
		w.query(`query($ids:[ID!]!){nodes(ids:$ids){__typename}}`, vars{"ids": append(all, "nonsense")}).ok().want("nodes.__typename", append(types, "<nil>")...)
		if slices.Sort(all); len(slices.Compact(all)) != len(ids) {
			t.Errorf("two types share an id: %v", ids)
		}
	}
}

func TestAWrongArgumentIsNamed(t *testing.T) {
	w := start(t)
	w.commitments("acme", 1, 1)
	for query, words := range map[string][]string{
		`{subscriptions(first:101){totalCount}}`:                                                               {"first", "0 to 100"},
		`{subscriptions(last:-1){totalCount}}`:                                                                 {"last", "0 to 100"},
		`{subscriptions(first:1,last:1){totalCount}}`:                                                          {"first", "last"},
		`{subscriptions(status:[ACTIVE,UNRECOGNIZED]){totalCount}}`:                                            {"status"},
		`{commitments(accountNumber:"acme",type:UNRECOGNIZED){totalCount}}`:                                    {"type"},
		`{commitments(accountNumber:" "){totalCount}}`:                                                         {"accountNumber"},
		`{commitmentPeriods(accountNumber:"acme",startDate:"2026-02-01",endDate:"2026-01-01"){totalCount}}`:    {"startDate", "endDate"},
		`{commitmentPeriods(accountNumber:"acme",startDate:"2020-01-01",endDate:"2025-01-02"){totalCount}}`:    {"startDate", "five years"},
		`{commitmentPeriods(accountNumber:"acme",startDate:"2026-01-01",endDate:"2026-02-30"){totalCount}}`:    {"endDate", "2026-01-31"},
		`{commitment(key:"acme-0"){periods(startDate:"2026-02-01",endDate:"2026-01-01"){totalCount}}}`:         {"startDate"},
		`{commitment(key:"acme-0"){balanceOn(date:99999999999999999999){id}}}`:                                 {"date"},
		`{commitment(key:"acme-0"){balanceOn(date:[1e999]){id}}}`:                                              {"date"},
		`query($day:Date=20260131){commitment(key:"acme-0"){balanceOn(date:$day){id}}}`:                        {"date"},
		`{commitmentPeriods(accountNumber:"acme",startDate:"2026-1-1",endDate:"2026-02-01"){nodes{vendorId}}}`: {"startDate"},
	} {
		w.query(query).fails("BAD_USER_INPUT", words...)
	}
}

func TestVariablesAreReadAsTheSpecificationSays(t *testing.T) {
	w := start(t)
	w.subscriptions("acme", 3, 1)
	const query = `query($n:Int,$on:Boolean=true,$after:String,$ids:[ID!]){subscriptions(first:$n,after:$after,ids:$ids) @include(if:$on){nodes{quantity}}}`
	w.query(query, vars{"n": json.Number("2.0"), "ids": nil}).ok().want("subscriptions.nodes.quantity", "1", "1")
	for _, c := range []struct {
		name  string
		value any
		words string
	}{
		{"n", json.Number("1.5"), "whole number"}, {"n", "2", "whole number"}, {"n", 1 << 31, "32 bits"}, {"n", json.Number("1e999"), "32 bits"},
		{"on", 0, "true or false"}, {"on", nil, "null"}, {"after", 7, "a string"}, {"ids", []any{"a", true}, "a string"}, {"ids", 1.5, "a string"},
	} {
		w.query(query, vars{c.name: c.value}).fails("GRAPHQL_VALIDATION_FAILED", "$"+c.name, c.words)
	}
}
