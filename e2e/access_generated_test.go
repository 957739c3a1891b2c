package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/internal/access"
	"billinggraph/internal/demo"
)

// The victim is the demo's viewer, who has a value for every field. So a new field or type needs no edit here.
var (
	victim   = access.Caller{Subject: "victim", Accounts: []string{demo.Account}, Customers: []string{demo.Customer}}
	stranger = access.Caller{Subject: "stranger", Accounts: []string{"stranger"}, Customers: []string{uuid("stranger")}, WritesOwn: true}
)

// startWithStranger starts a server whose vendors have the stranger's records. These link to a commitment of
// the victim's, which exists only with withVictim.
func startWithStranger(t *testing.T, settings env, withVictim bool) *world {
	w := start(t, settings, writable)
	if withVictim {
		demo.Fill(w.zuora, w.sureCart, today)
	}
	own, linked := w.commitments("stranger", 1, 12)[0], w.commitments(demo.Account, 1, 12)[0]
	if own.ChildCommitments = []string{linked.Number, own.Number}; !withVictim {
		w.zuora.Remove(linked.ID)
	}
	w.zuora.Put(own)
	w.zuora.PutInvoices(billing(w.invoices("stranger", 1, 1)[0], linked))
	w.subscriptions("stranger", 1, 3)
	return w
}

// firstValue returns the first string that a response has under a key, at any depth.
func firstValue(body, key string) (value string, ok bool) {
	_, rest, ok := strings.Cut(body, `"`+key+`":"`)
	value, _, _ = strings.Cut(rest, `"`)
	return value, ok
}

// keysOf returns the ids and numbers of one of the caller's records of each type.
func (w *world) keysOf(caller access.Caller) (keys []string) {
	schema := w.Engine.Schema.Schema()
	for name, query := range shortestQueries(schema) {
		for _, field := range []string{"id", "vendorId", "number"} {
			if schema.Types[name].Fields.ForName(field) == nil {
				continue
			}
			if key, ok := firstValue(w.query(fmt.Sprintf(query, "key:"+field), w.bearer(caller)).body, "key"); ok {
				keys = append(keys, key)
			}
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// callsThatFind tries each key in each argument of each root field, and returns the calls that give the caller
// a record. Only staff can use a staff's field, so it is returned with any key.
func (w *world) callsThatFind(caller access.Caller, keys []string, operation string, root *ast.Definition) (calls []rootCall) {
	for _, field := range root.Fields {
		if strings.HasPrefix(field.Name, "__") {
			continue
		}
		selection, found := "{type:__typename}", len(calls)
		if strings.HasSuffix(field.Type.Name(), "Connection") {
			selection = "{nodes{type:__typename}}"
		}
		var tried []string
		for _, argument := range append(ast.ArgumentDefinitionList{nil}, field.Arguments...) {
			for _, key := range keys {
				if argument == nil || takesKey(argument) {
					tried = append(tried, argumentsOf(field, argument, key))
				}
			}
		}
		slices.Sort(tried)
		tried = slices.Compact(tried)
		bodies, token := make([]string, len(tried)), w.bearer(caller)
		sideBySide(len(tried), func(i int) { bodies[i] = w.query(operation+"{"+field.Name+tried[i]+selection+"}", token).body })
		for i, body := range bodies {
			if typeName, ok := firstValue(body, "type"); ok {
				calls = append(calls, rootCall{operation, field, tried[i], typeName})
			}
		}
		switch {
		case field.Directives.ForName("staffOnly") != nil:
			calls = append(calls, rootCall{operation, field, tried[0], ""})
		case len(calls) == found:
			w.Errorf("no key makes %s give %s a record, so it is not tested", field.Name, caller.Subject)
		}
	}
	return calls
}

// facts returns each key with its value, and each error, in a complete or an incremental response. They are
// sorted, since parts come in any order.
func (a *response) facts() []string {
	set := map[string]bool{fmt.Sprint("status=", a.status): true}
	var walk func(key string, value any)
	walk = func(key string, value any) {
		switch value := value.(type) {
		case map[string]any:
			if key != "data" && key != "incremental" && key != "completed" && key != "extensions" {
				set[key+"={}"] = true
			}
			for name, inner := range value {
				if !slices.Contains([]string{"cost", "hasNext", "id", "locations", "path", "pending"}, name) {
					walk(name, inner)
				}
			}
		case []any:
			for _, item := range value {
				walk(key, item)
			}
		default:
			set[fmt.Sprint(key, "=", value)] = true
		}
	}
	for line := range strings.Lines(a.body) {
		var payload any
		if json.Unmarshal([]byte(line), &payload) == nil {
			walk("data", payload)
		}
	}
	return slices.Sorted(maps.Keys(set))
}

// accessTrial holds the root calls from which operations are generated.
type accessTrial struct {
	keys               []string
	victims, strangers []rootCall
}

func newAccessTrial(t *testing.T) (trial accessTrial) {
	t.Run("find the calls", func(t *testing.T) {
		w := startWithStranger(t, cached, true)
		schema := w.Engine.Schema.Schema()
		trial.keys = w.keysOf(victim)
		trial.victims = append(w.callsThatFind(victim, trial.keys, "query", schema.Query), w.callsThatFind(victim, trial.keys, "mutation", schema.Mutation)...)
		trial.strangers = w.callsThatFind(stranger, w.keysOf(stranger), "query", schema.Query)
		for _, node := range schema.GetPossibleTypes(schema.Types["Node"]) {
			if !slices.ContainsFunc(trial.victims, func(call rootCall) bool { return call.field.Name == "node" && call.typeName == node.Name }) {
				t.Errorf("the victim has no %s, so that type is not tested", node.Name)
			}
		}
	})
	return trial
}

// leaks sends a generated operation for each call, and describes each response that shows what it must not.
func (trial accessTrial) leaks(t *testing.T, settings env, seed uint64) (leaks []string) {
	w, twin := startWithStranger(t, settings, true), startWithStranger(t, settings, false)
	owner, other, calls := w.bearer(victim), w.bearer(stranger), slices.Concat(trial.victims, trial.strangers)
	var mu sync.Mutex
	const workers = 4
	sideBySide(workers, func(worker int) {
		for i := worker; i < len(calls); i += workers {
			g := &generator{Rand: rand.New(rand.NewPCG(seed, uint64(i))), schema: w.Engine.Schema.Schema(), keys: trial.keys}
			query, accept := g.operation(calls[i]), []header{mobile, graphQLJS17, mobile, graphQLJS17, nil}[g.IntN(5)]
			if settings != nil && calls[i].operation == "query" { // staff fill the caches with all that there is to see
				w.query(query)
			}
			own, got, missing := w.query(query, owner, accept).facts(), w.query(query, other, accept).facts(), twin.query(query, other, accept).facts()
			if i < len(trial.victims) && calls[i].typeName != "" && !slices.Contains(own, "root={}") {
				t.Errorf("%s\nshows its owner nothing, so it proves nothing: %v", query, own)
			}
			isStaffs := func(fact string) bool { return strings.HasPrefix(fact, "staff") && !strings.HasSuffix(fact, "=<nil>") }
			mu.Lock()
			if !slices.Equal(got, missing) {
				leaks = append(leaks, fmt.Sprintf("%s\ngives %v\nbut for a missing record %v", query, got, missing))
			}
			if slices.ContainsFunc(slices.Concat(own, got), isStaffs) {
				leaks = append(leaks, fmt.Sprintf("%s\nshows a staff's field: %v %v", query, own, got))
			}
			mu.Unlock()
		}
	})
	return leaks
}

func TestNoGeneratedOperationShowsSomeoneElsesRecord(t *testing.T) {
	trial, seed := newAccessTrial(t), uint64(0)
	for _, on := range []checks{{true, true}, {first: true}, {guard: true}} {
		for _, settings := range []env{nil, cached} {
			seed++
			t.Run(fmt.Sprintf("%+v %v", on, settings), func(t *testing.T) {
				switchChecks(t, on)
				for _, leak := range trial.leaks(t, settings, seed) {
					t.Error(leak)
				}
			})
		}
	}
	t.Run("with both checks off, it finds leaks", func(t *testing.T) {
		switchChecks(t, checks{})
		if len(trial.leaks(t, nil, 0)) == 0 {
			t.Error("it found none, so either the test or the switch does not work")
		}
	})
}
