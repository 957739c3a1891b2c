package e2e

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/executor"
	"github.com/vektah/gqlparser/v2/ast"

	"billinggraph/internal/access"
	"billinggraph/internal/demo"
)

func startDemo(t *testing.T, settings ...env) *world {
	vendors, err := demo.Start(today)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(vendors.Close)
	w := &world{T: t, zuora: vendors.Zuora, sureCart: vendors.SureCart, env: env{
		"ZUORA_BASE_URL": vendors.ZuoraURL, "ZUORA_CLIENT_ID": vendors.ZuoraClientID, "ZUORA_CLIENT_SECRET": vendors.ZuoraClientSecret,
		"SURECART_BASE_URL": vendors.SureCartURL, "SURECART_TOKEN": vendors.SureCartToken, "AUTH_API_KEYS": apiKey, "AUTH_JWT_SECRET": jwtSecret,
		"MUTATIONS": "true",
	}}
	for _, more := range settings {
		maps.Copy(w.env, more)
	}
	return w.replica(nil)
}

// everyField returns a query with every field of every record type, under its own name, and with
// the type of every object.
func everyField(w *world) string {
	schema := w.Engine.Schema.Schema()
	var selection func(name string, above []string) string
	selection = func(name string, above []string) string {
		definition := schema.Types[name]
		if definition.Kind != ast.Object {
			return ""
		}
		if slices.Contains(above, name) {
			return "{__typename}"
		}
		text := "{__typename"
		for _, field := range definition.Fields {
			if strings.HasSuffix(name, "Edge") && field.Name == "node" || name == "InvoiceItem" && strings.HasPrefix(field.Name, "commitment") {
				text += " " + field.Name + "{__typename}"
			} else if text += " " + field.Name; field.Name == "periods" && len(above) < 3 {
				text += "(first:24)" + selection(field.Type.Name(), append(above, name))
			} else {
				text += selection(field.Type.Name(), append(above, name))
			}
		}
		return text + "}"
	}
	customers := toJSON([]string{demo.Customer, demo.OtherCustomer})
	return `{commitments(accountNumber:"` + demo.Account + `",first:4){nodes` + selection("Commitment", nil) + `}
		invoices(accountNumber:"` + demo.Account + `",first:4){nodes` + selection("Invoice", nil) + `}
		subscriptions(customerIds:` + customers + `,first:13){nodes` + selection("Subscription", nil) + `}}`
}

func TestEveryFieldHasAValueSomewhereInTheDemo(t *testing.T) {
	w := startDemo(t)
	owner := access.Owning(nil, []string{demo.Customer, demo.OtherCustomer})
	owner.Staff = true
	var data any
	if err := json.Unmarshal(w.query(everyField(w), w.bearer(owner)).ok().Data, &data); err != nil {
		t.Fatal(err)
	}
	seen := map[string]bool{}
	var walk func(value any)
	walk = func(value any) {
		items, _ := value.([]any)
		for _, item := range items {
			walk(item)
		}
		object, _ := value.(map[string]any)
		for name, field := range object {
			if kind, typed := object["__typename"].(string); typed {
				seen[kind+"."+name] = seen[kind+"."+name] || field != nil
			}
			walk(field)
		}
	}
	walk(data)
	for field, hasValue := range seen {
		if !hasValue {
			t.Errorf("%s is always null", field)
		}
	}
	if len(seen) < 200 {
		t.Errorf("only %d fields were reached", len(seen))
	}
}

func TestTheDemosInvoicesHaveEveryStatusAndAgreeWithItsCommitment(t *testing.T) {
	w := startDemo(t)
	a := w.query(`{invoices(accountNumber:"A-1001",first:100){nodes{status items(first:100){totalCount nodes{type amount{amount} commitmentPeriod{trueUpAmount{amount}}}}}}
		commitment(key:"CMT-1001"){periods(first:24){nodes{trueUpAmount{amount}}}}}`).ok()
	if got := slices.Compact(slices.Sorted(slices.Values(a.all("invoices.nodes.status")))); !slices.Equal(got, []string{"OPEN", "OVERDUE", "REVERSED", "SETTLED"}) {
		t.Errorf("the statuses are %v", got)
	}
	if !slices.Contains(a.all("invoices.nodes.items.totalCount"), "100") {
		t.Error("no invoice has 100 items")
	}
	const item = "invoices.nodes.items.nodes."
	var billed []string
	amounts, ofPeriod := a.all(item+"amount.amount"), a.all(item+"commitmentPeriod.trueUpAmount.amount")
	for i, kind := range a.all(item + "type") {
		if kind == "COMMITMENT_TRUE_UP" && amounts[i] == ofPeriod[i] {
			billed = slices.Insert(billed, 0, amounts[i])
		}
	}
	owed := slices.DeleteFunc(a.all("commitment.periods.nodes.trueUpAmount.amount"), func(amount string) bool { return amount == "0.00" || amount == "<nil>" })
	if len(owed) == 0 || !slices.Equal(billed, owed) {
		t.Errorf("the periods have the true-ups %v, and the invoices %v", owed, billed)
	}
}

func TestTheDemoHasWhatItsPageLists(t *testing.T) {
	w := startDemo(t)
	page, err := os.ReadFile("../docs/demo.md")
	if err != nil {
		t.Fatal(err)
	}
	for owner, states := range map[string][]string{
		demo.Account:       {`"status":"CANCELED"`, `"MAX_COMMITMENT"`, `"FULLY_PREPAID"`, `"OVERDUE"`},
		demo.OtherAccount:  {`"JPY"`, `"periods":{"totalCount":120}`},
		demo.LargeAccount:  {`"commitments":{"totalCount":120`, `"invoices":{"totalCount":110`, `"unpaid":{"totalCount":2}`},
		demo.Customer:      {`"PAST_DUE"`, `"taxIncluded":true`, `"refundedAmount":{"amount":"30.00"}`, `"paused":true`, `"pendingChange":{`},
		demo.OtherCustomer: {`"TRIALING"`, `"finite":true`, `"liveMode":false`, `"JPY"`},
		demo.LargeCustomer: {`"totalCount":111`, `"PAST_DUE"`},
	} {
		query := `{subscriptions(customerIds:["` + owner + `"],last:20){totalCount nodes{status finite liveMode paused currencyCode
			pendingChange{quantity} currentPeriod{checkout{taxIncluded refundedAmount{amount}}}}}}`
		if strings.HasPrefix(owner, "A-") {
			query = fmt.Sprintf(`{commitments(accountNumber:%[1]q,first:4){totalCount nodes{status type prepaymentType currencyCode periods{totalCount}}}
				invoices(accountNumber:%[1]q){totalCount nodes{status}} unpaid:invoices(accountNumber:%[1]q,outstanding:true){totalCount}}`, owner)
		}
		data := string(w.query(query).ok().Data)
		for _, state := range states {
			if !strings.Contains(data, state) || !strings.Contains(string(page), owner) {
				t.Errorf("%s lacks %s, or is not on the page", owner, state)
			}
		}
	}
}

// Rows are written by internal/engine/fastpath, which must never differ from gqlgen's own executor.
func TestEveryFieldIsWrittenAsGqlgenWouldWriteIt(t *testing.T) {
	w := startDemo(t, cached, env{"CALLER_RATE_LIMIT": "off"})
	customer := access.Owning([]string{demo.Account}, []string{demo.Customer, demo.OtherCustomer})
	// The fast path is not used wherever one field needs gqlgen, so each field is also asked for alone.
	queries := []string{everyField(w)}
	for name, list := range map[string]string{
		"Commitment": `commitments(accountNumber:"A-1001"){nodes{%s}}`, "Subscription": `subscriptions(first:3){edges{cursor node{%s}}}`,
		"CommitmentPeriod": `commitment(key:"CMT-1001"){periods{nodes{%s}}}`, "CommitmentSchedule": `commitment(key:"CMT-1001"){schedules{nodes{%s}}}`,
		"Invoice": `invoices(accountNumber:"A-1001"){nodes{%s}}`, "InvoiceItem": `invoices(accountNumber:"A-1001",first:3){nodes{items{nodes{%s}}}}`,
		"CommitmentBalance": `commitment(key:"CMT-1001"){balance{nodes{%s}}}`, "SubscriptionPeriod": `subscriptions(first:3){nodes{periods(first:3){nodes{%s}}}}`,
	} {
		for _, field := range w.Engine.Schema.Schema().Types[name].Fields {
			selection := "a:" + field.Name
			if members := w.Engine.Schema.Schema().Types[field.Type.Name()].Fields; members != nil {
				isLeaf := func(f *ast.FieldDefinition) bool { return w.Engine.Schema.Schema().Types[f.Type.Name()].IsLeafType() }
				member := members[0].Name + "{__typename}" // for a type that has no scalar field
				if i := slices.IndexFunc(members, isLeaf); i >= 0 {
					member = members[i].Name
				}
				selection += "{__typename " + member + "}"
			}
			if len(field.Arguments) == 0 {
				queries = append(queries, "{"+fmt.Sprintf(list, selection)+"}")
			}
		}
	}
	for _, caller := range []access.Caller{{Staff: true}, customer} {
		caller.WritesOwn = true // as any token does
		stock := executor.New(w.Engine.Schema)
		stock.AroundFields(access.Guard)
		for _, query := range queries {
			ctx := graphql.StartOperationTrace(access.WithCaller(t.Context(), &caller))
			operation, errs := stock.CreateOperationContext(ctx, &graphql.RawParams{Query: query})
			if errs != nil {
				t.Fatal(errs)
			}
			ctx, reads := w.Engine.Loaders.Begin(ctx, operation, "", false)
			respond, ctx := stock.DispatchOperation(ctx, operation)
			w.query(query, w.bearer(caller)).has(string(respond(ctx).Data))
			reads.End()
		}
	}
}

func TestEveryExampleQueryRunsAgainstTheDemo(t *testing.T) {
	w := startDemo(t)
	anonymous := access.Owning([]string{demo.Account}, []string{demo.Customer})
	anonymous.Staff = true
	blocks := regexp.MustCompile("(?s)```graphql\n(.*?)```(?:[^`]{0,80}```json\n(.*?)```)?")
	ran := map[string]int{}
	err := filepath.WalkDir("..", func(path string, entry fs.DirEntry, err error) error {
		isExample := strings.Contains(path, "playground") && filepath.Ext(path) == ".graphql"
		if err != nil || entry.Name() == "node_modules" {
			return cmp.Or(err, filepath.SkipDir)
		} else if !isExample && filepath.Ext(path) != ".md" {
			return nil
		}
		text, err := os.ReadFile(path)
		examples := blocks.FindAllStringSubmatch(string(text), -1)
		if isExample {
			examples = [][]string{{"", string(text), ""}}
		}
		for _, example := range examples {
			// Only a client understands @connection, and takes it out before it sends the query.
			if strings.HasPrefix(example[1], "directive ") || strings.Contains(example[1], "@connection") {
				continue
			}
			variables := vars{}
			if strings.Contains(example[1], "($id: ID!)") {
				variables["id"] = uuid("archive") // it has ended, so a mutation leaves it as it is
			}
			a := w.query(example[1], w.bearer(anonymous), variables)
			if a.status != http.StatusOK || a.Data == nil || len(a.Errors) > 0 || regexp.MustCompile(`^\{"\w+":null`).Match(a.Data) {
				t.Errorf("an example in %s fails or finds nothing: %v", path, a)
			}
			var shown struct{ Data any }
			var got any
			if example[2] != "" && (json.Unmarshal([]byte(example[2]), &shown) != nil || json.Unmarshal(a.Data, &got) != nil || toJSON(got) != toJSON(shown.Data)) {
				t.Errorf("the response shown in %s is not %v", path, a)
			}
			ran[strings.Split(filepath.ToSlash(path), "/")[1]]++
		}
		return err
	})
	if err != nil || ran["README.md"] == 0 || ran["docs"] == 0 || ran["internal"] == 0 {
		t.Errorf("ran %v: %v", ran, err)
	}
}
