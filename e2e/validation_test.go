package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
)

// refused wants a request error with this code, and no word of Go in it.
func (a *response) refused(code string, words ...string) {
	a.t.Helper()
	if a.wantStatus(http.StatusOK).fails(code, words...); a.Data != nil || strings.Contains(a.body, "interface {}") {
		a.t.Errorf("want no data, got %v", a)
	}
}

func TestALiteralThatItsTypeCannotTakeIsAValidationError(t *testing.T) {
	w := start(t)
	for _, query := range []string{
		`{__typename @skip(if:{})}`, `{__typename @include(if:{})}`, `{...@defer(label:{}){__typename}}`, `{...@defer(if:{}){__typename}}`,
		`{commitment(key:{}){id}}`, `{node(id:{}){id}}`, `{nodes(ids:[{}]){id}}`, `{nodes(ids:{}){id}}`, `{__type(name:{}){name}}`,
		`{subscriptions(first:{}){totalCount}}`, `{subscriptions(status:{}){totalCount}}`, `{subscriptions(status:[ACTIVE,{}]){totalCount}}`,
		`query($b:Boolean={}){__typename @skip(if:$b)}`, `mutation{subscriptionCancel(id:{}){refusal}}`,
		`{subscriptions(first:2147483648){totalCount}}`, `{subscriptions(last:-2147483649){totalCount}}`,
		`{subscriptions(first:99999999999999999999){totalCount}}`, `query($n:Int=2147483648){subscriptions(first:$n){totalCount}}`,
	} {
		w.query(query).refused("GRAPHQL_VALIDATION_FAILED")
	}
	w.wantCalls(0)
	w.query(`{subscriptions(first:2147483647){totalCount}}`).fails("BAD_USER_INPUT", "first")
}

func TestABadDateOrEnumIsRefusedEvenIfItsFieldIsNotReached(t *testing.T) {
	w := start(t)
	const unreached = `{commitment(key:"missing"){balanceOn(date:%s){id}}}`
	for literal, value := range map[string]any{`"2026-02-30"`: "2026-02-30", `1`: 1, `""`: "", `{}`: vars{}, `["2026-01-31"]`: []string{"2026-01-31"}, `true`: true} {
		w.query(fmt.Sprintf(unreached, literal)).refused("BAD_USER_INPUT", "date", "2026-01-31")
		w.query("query($d:Date="+literal+")"+fmt.Sprintf(unreached, "$d"), vars{"d": "2026-01-31"}).refused("BAD_USER_INPUT", "$d")
		w.query("query($d:Date)"+fmt.Sprintf(unreached, "$d"), vars{"d": value}).refused("BAD_USER_INPUT", "$d")
	}
	const byStatus = `query($s:[SubscriptionStatus!]){subscriptions(status:$s) @skip(if:true){totalCount}}`
	w.query(byStatus, vars{"s": "active"}).refused("BAD_USER_INPUT", "$s", "active")
	w.query(byStatus, vars{"s": []string{"ACTIVE", "Canceled"}}).refused("BAD_USER_INPUT", "Canceled")
	w.query(byStatus, vars{"s": "NOPE"}).refused("GRAPHQL_VALIDATION_FAILED", "NOPE")
	w.wantCalls(0)
	w.query(byStatus, vars{"s": "ACTIVE"}).is(`{}`)
	w.query("query($d:Date=null)"+fmt.Sprintf(unreached, "$d"), vars{"d": "2028-02-29"}).is(`{"commitment":null}`)
}

func TestIntrospectionGivesNullForWhatDoesNotApplyToAKind(t *testing.T) {
	w := start(t)
	const members = `fragment M on __Type{fields{name} interfaces{name} possibleTypes{name} enumValues{name} inputFields{name} isOneOf}`
	const none = `{"fields":null,"interfaces":null,"possibleTypes":null,"enumValues":null,"inputFields":null,"isOneOf":null}`
	w.query(`{__type(name:"Date"){...M}}` + members).is(`{"__type":` + none + `}`)
	w.query(`{__type(name:"Node"){fields{type{...M ofType{...M}}}}}` + members).
		is(`{"__type":{"fields":[{"type":` + strings.TrimSuffix(none, "}") + `,"ofType":` + none + `}}]}}`)
	w.query(`{__type(name:"Money"){interfaces{name} possibleTypes{name} enumValues{name}}}`).
		is(`{"__type":{"interfaces":[],"possibleTypes":null,"enumValues":null}}`)
	if all := w.query(`{__schema{types{enumValues{name}}}}`).ok(); strings.Contains(all.body, "[]") || !strings.Contains(all.body, "ACTIVE") {
		t.Error(all)
	}
}

func TestWithIntrospectionOffNoErrorSuggestsAName(t *testing.T) {
	open := start(t)
	closed := open.replica(env{"INTROSPECTION": "false"})
	for _, query := range []string{
		`{viewr{isStaff}}`, `{commitment(kay:"C"){id}}`, `{...F} fragment F on Quer{__typename}`, `{node(id:"x"){quantity}}`,
		`{subscriptions(status:ACTIV){totalCount}}`, `{subscriptions(status:"ACTIVE"){totalCount}}`,
	} {
		with, without := open.query(query), closed.query(query).fails("GRAPHQL_VALIDATION_FAILED")
		if !strings.Contains(with.body, "Did you mean") || strings.Contains(without.body, "Did you mean") {
			t.Errorf("with introspection: %v\nwithout: %v", with, without)
		}
	}
}

func TestIntrospectionHasOnlyTheDirectiveLocationsOfTheReleasedSpecification(t *testing.T) {
	w := start(t)
	released := strings.Fields(`QUERY MUTATION SUBSCRIPTION FIELD FRAGMENT_DEFINITION FRAGMENT_SPREAD INLINE_FRAGMENT VARIABLE_DEFINITION
		SCHEMA SCALAR OBJECT FIELD_DEFINITION ARGUMENT_DEFINITION INTERFACE UNION ENUM ENUM_VALUE INPUT_OBJECT INPUT_FIELD_DEFINITION`)
	a := w.query(`{__type(name:"__DirectiveLocation"){enumValues{name}} __schema{directives{locations}}}`).ok().want("__type.enumValues.name", released...)
	for _, location := range a.all("__schema.directives.locations") {
		if !slices.Contains(released, location) {
			t.Errorf("a directive has the location %s", location)
		}
	}
}
