package e2e

import (
	"strings"
	"testing"
)

func TestAMistypedCharacterIsNamedWithItsPlace(t *testing.T) {
	w := start(t)
	for query, want := range map[string]struct{ message, place string }{
		`{commitment(key:"C){id}}`:       {"Unterminated string", `"line":1,"column":25`},
		`{commitment(key:'C'){id}}`:      {`use a double quote (")`, `"line":1,"column":17`},
		"# é\n{commitment(key:“C”){id}}": {`character "“". Use straight double quotes`, `"line":2,"column":17`},
		`{commitment(key:‘C’){id}}`:      {`character "‘". Use straight double quotes`, `"line":1,"column":17`},
		"{\n// who\nviewer{isStaff}}":    {`A comment begins with "#"`, `"line":2,"column":1`},
		"{viewer\u00a0{isStaff}}":        {`character "\u00a0"`, `"line":1,"column":8`},
		`{commitment(key:"é\n\q"){id}}`:  {`escape sequence: \q`, `"line":1`},
		`{subscriptions(first:01){id}}`:  {"Invalid number", `"line":1,"column":23`},
		`{viewer{isStaff}};`:             {`character ";"`, `"line":1,"column":18`},
	} {
		a := w.query(query)
		if a.refused("GRAPHQL_PARSE_FAILED", want.message); !strings.Contains(a.body, want.place) {
			t.Errorf("want %s in %v", want.place, a)
		}
	}
}

const (
	byStatusVariable = `query($s:[SubscriptionStatus!]){subscriptions(status:$s){totalCount}}`
	byKeyVariable    = `query($key:String!){commitment(key:$key){id}}`
)

func TestABadVariableIsToldWithItsTypeItsValueAndItsPlace(t *testing.T) {
	w := start(t)
	const byIDs = `query($ids:[ID!]!){nodes(ids:$ids){id}}`
	for _, c := range []struct {
		query string
		given vars
		want  string
	}{
		{byStatusVariable, vars{"s": "CANCELLED"}, `variable $s takes a value of the enum SubscriptionStatus, not "CANCELLED". Did you mean "CANCELED"?`},
		{byStatusVariable, vars{"s": []string{"ACTIVE", "PASTDUE"}}, `variable $s[1] takes a value of the enum SubscriptionStatus, not "PASTDUE". Did you mean "PAST_DUE"`},
		{byStatusVariable, vars{"s": 1}, `variable $s takes a value of the enum SubscriptionStatus, not 1.`},
		{byStatusVariable, vars{"s": vars{}}, `variable $s takes a value of the enum SubscriptionStatus, not {}.`},
		{byStatusVariable, vars{"s": strings.Repeat("X", 100_000)}, `not "XXXXXXXX`},
		{byKeyVariable, vars{"key": []string{"C"}}, `variable $key takes a string, not ["C"].`},
		{byKeyVariable, vars{"key": 7}, `variable $key takes a string, not 7.`},
		{byKeyVariable, vars{"key": nil}, `variable $key cannot be null`},
		{byKeyVariable, vars{"Key": "C"}, `variable $key of the required type String! was not provided`},
		{byIDs, vars{"ids": []any{"a", nil}}, `variable $ids[1] cannot be null`},
		{byIDs, vars{"ids": []any{[]string{"a"}}}, `variable $ids[0] takes a string, not ["a"].`},
		{`query($n:Int){subscriptions(first:$n){totalCount}}`, vars{"n": "5"}, `variable $n takes a whole number of 32 bits, not "5".`},
		{`query($b:Boolean!){__typename @skip(if:$b)}`, vars{"b": []bool{}}, `variable $b takes true or false, not [].`},
	} {
		a := w.query(c.query, c.given)
		if a.refused("GRAPHQL_VALIDATION_FAILED", c.want); !strings.Contains(a.body, `"locations":[{"line":1,"column":7}]`) {
			t.Errorf("the variable's place is not in %v", a)
		}
	}
	w.wantCalls(0)
}

func TestWithIntrospectionOffNoEnumValueIsSuggestedForAVariable(t *testing.T) {
	a := start(t, env{"INTROSPECTION": "false"}).query(byStatusVariable, vars{"s": "CANCELLED"})
	if a.refused("GRAPHQL_VALIDATION_FAILED", "CANCELLED"); strings.Contains(a.body, "CANCELED") {
		t.Error(a)
	}
}

func TestTooLargeAResponseIsRefusedWithAdvice(t *testing.T) {
	w := start(t)
	const advice = "lower `first` or `last`"
	w.query(`{subscriptions(first:100){nodes{periods(first:100){nodes{subscription{periods(first:100){nodes{id}}}}}}}}`).
		refused("TOO_COMPLEX", "records", "the limit is 50000", advice)
	w.query(`{subscriptions(first:100){nodes{periods(first:100){nodes{`+repeat(60, "a#:id ")+`}}}}}`).refused("TOO_COMPLEX", "values", advice)
}
