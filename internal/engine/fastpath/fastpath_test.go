package fastpath

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/executor"

	"billinggraph/graph/generated"
	"billinggraph/graph/model"
	"billinggraph/internal/access"
)

// root serves one subscription in which every link is expanded. Its other resolvers are never called.
type root struct {
	generated.ResolverRoot
}

func (root) Query() generated.QueryResolver { return query{} }

type query struct{ generated.QueryResolver }

func (query) Subscription(context.Context, string) (*model.Subscription, error) {
	s := &model.Subscription{}
	checkout := &model.Checkout{Receipt: expanded(&model.Receipt{})}
	period := &model.SubscriptionPeriod{Subscription: expanded(s), Checkout: expanded(checkout)}
	s.CurrentPeriod = expanded(period)
	s.Customer = expanded(&model.Customer{})
	s.PaymentMethod = expanded(&model.PaymentMethod{})
	return s, nil
}

func expanded[T any](record *T) model.Link[T] { return model.Link[T]{ID: "id", Record: record} }

// refusing runs a query in which the resolver of one field refuses. Each other link's resolver returns its record.
func refusing(t *testing.T, refused, text string) *graphql.Response {
	t.Helper()
	subscription, _ := query{}.Subscription(t.Context(), "")
	period := subscription.CurrentPeriod.Record
	results := map[string]any{
		"Subscription.currentPeriod":     period,
		"SubscriptionPeriod.checkout":    period.Checkout.Record,
		"SubscriptionPeriod.adHocAmount": nil,
	}
	resolvers := func(ctx context.Context, next graphql.Resolver) (any, error) {
		field := graphql.GetFieldContext(ctx)
		name := field.Object + "." + field.Field.Name
		if name == refused {
			return nil, errors.New("refused")
		}
		if result, ok := results[name]; ok {
			return result, nil
		}
		return next(ctx)
	}
	schema := generated.NewExecutableSchema(generated.Config{Resolvers: root{}})
	exec := executor.New(schema)
	exec.AroundFields(Middleware(schema.Schema(), resolvers))
	ctx := graphql.StartOperationTrace(access.WithCaller(t.Context(), &access.Caller{Staff: true}))
	operation, errs := exec.CreateOperationContext(ctx, &graphql.RawParams{Query: text})
	if errs != nil {
		t.Fatal(errs)
	}
	respond, ctx := exec.DispatchOperation(ctx, operation)
	return respond(ctx)
}

func TestOnlyALinksResolverIsSkipped(t *testing.T) {
	for field, selection := range map[string]string{
		"Subscription.customer":           `customer{__typename}`,
		"Subscription.paymentMethod":      `paymentMethod{brand}`,
		"Subscription.currentPeriod":      `currentPeriod{id}`,
		"SubscriptionPeriod.subscription": `currentPeriod{subscription{id}}`,
		"SubscriptionPeriod.checkout":     `currentPeriod{checkout{totalAmount{amount}}}`,
		"Checkout.receipt":                `currentPeriod{checkout{receipt{url}}}`,
	} {
		if response := refusing(t, field, `{subscription(id:"s"){`+selection+`}}`); response.Errors != nil {
			t.Errorf("the resolver of %s was called: %v", field, response.Errors)
		}
	}
	response := refusing(t, "SubscriptionPeriod.adHocAmount", `{subscription(id:"s"){currentPeriod{id adHocAmount{amount}}}}`)
	if !strings.Contains(string(response.Data), `"adHocAmount":null`) || len(response.Errors) != 1 || response.Errors[0].Message != "refused" {
		t.Errorf("got %s with the errors %v", response.Data, response.Errors)
	}
}
