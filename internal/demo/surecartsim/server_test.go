package surecartsim_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"billinggraph/internal/demo/simtest"
	"billinggraph/internal/demo/surecartsim"
)

// object is any record, list or error, or a link that holds only an id.
type object struct {
	ID, Object, Name, Type                          string
	Amount                                          int64
	CurrentVersion                                  bool            `json:"current_version"`
	StartAt                                         int64           `json:"start_at"`
	EndAt                                           int64           `json:"end_at"`
	ValidationErrors                                json.RawMessage `json:"validation_errors"`
	CurrentPeriod                                   *object         `json:"current_period"`
	Periods, Checkout, Price, Product, Subscription *object
	Customer, Order, Card                           *object
	PaymentMethod                                   *object `json:"payment_method"`
	Status, Last4                                   string
	CancelAtPeriodEnd                               bool  `json:"cancel_at_period_end"`
	Total                                           int64 `json:"total_amount"`
	Due                                             int64 `json:"amount_due"`
	Pagination                                      struct{ Count int }
	Data                                            []object
}

func (o *object) UnmarshalJSON(b []byte) error {
	if b[0] == '"' {
		return json.Unmarshal(b, &o.ID)
	}
	type plain object
	return json.Unmarshal(b, (*plain)(o))
}

func id(name string) string { return surecartsim.ID(name) }

func now() time.Time { return time.Date(2026, time.March, 31, 12, 0, 0, 0, time.UTC) }

// store holds "long", 25 periods whose price rose for the last, and "short", which is canceled.
func store(options surecartsim.Options) *surecartsim.Server {
	options.Token = "key"
	long, short := surecartsim.Monthly("long", id("one"), 25, now()), surecartsim.Monthly("short", id("two"), 2, now())
	long.Price.Amount, long.Price.UpdatedAt = 30_00, now()
	long.Periods[24].Price = long.Price
	short.Status, short.LiveMode = "canceled", false
	s := surecartsim.New(options)
	s.Put(long, short)
	s.PutCustomer(surecartsim.Customer{ID: id("one"), Name: "One"}, surecartsim.Customer{ID: id("browser"), Name: "Browser"})
	return s
}

func get(t *testing.T, s *surecartsim.Server, target string, status int) object {
	t.Helper()
	return simtest.Decode[object](t, simtest.Get(t, s, "key", "/v1/"+target), status)
}

func TestFiltersWorkOnlyInTheBracketForm(t *testing.T) {
	s := store(surecartsim.Options{})
	for target, want := range map[string]int{
		"subscriptions?ids[]=" + id("long") + "&ids[]=" + id("long"):         1,
		"subscriptions?ids[]=" + strings.ToUpper(id("long")):                 1,
		"subscriptions?ids=" + id("long"):                                    2,
		"subscriptions?ids[0]=" + id("long"):                                 2,
		"subscriptions?customer_ids[]=" + id("two"):                          1,
		"subscriptions?customer_ids[]=" + id("two") + "&ids[]=" + id("long"): 0,
		"subscriptions?status[]=canceled":                                    1,
		"subscriptions?live_mode=true":                                       1,
		"periods?subscription_ids[]=" + id("short"):                          2,
		"periods?customer_ids[]=" + id("two"):                                27,
		"checkouts?ids[]=" + id("long/checkout/0"):                           1,
		"orders?checkout_ids[]=" + id("long/checkout/0"):                     1,
		"orders?ids[]=" + id("long/order/0"):                                 1,
		"payment_methods?ids[]=" + id("long/payment method"):                 1,
		"products": 2,
	} {
		simtest.Equal(t, target, get(t, s, target, 200).Pagination.Count, want)
	}
}

func TestBadCallsGetSureCartsErrors(t *testing.T) {
	s := store(surecartsim.Options{})
	for _, query := range []string{
		"ids[]=", "ids[]=7", "limit=101", "page=0", strings.Repeat("ids[]="+id("x")+"&", 101), strings.Repeat("expand[]=price&", 16),
	} {
		simtest.Equal(t, "details are an array", get(t, s, "periods?"+query, 422).ValidationErrors[0], '[')
	}
	simtest.Equal(t, "details", string(get(t, s, "prices/"+id("none"), 404).ValidationErrors), "{}")
	simtest.Equal(t, "one period", get(t, s, "periods/"+id("long/period/0"), 404).Type, "not_found")
	simtest.Equal(t, "wrong key", simtest.Get(t, s, "other", "/v1/periods").Code, 401)

	s = store(surecartsim.Options{RateLimit: 1})
	get(t, s, "periods", 200)
	w := simtest.Get(t, s, "key", "/v1/periods")
	simtest.Equal(t, "over the limit", w.Code, 429)
	simtest.Equal(t, "request id", len(w.Header().Get("X-Request-Id")), 36)
}

func TestTiesKeepAnOrderThatIsNotByID(t *testing.T) {
	s := store(surecartsim.Options{})
	for i := range 9 {
		s.Put(surecartsim.Monthly(fmt.Sprint(i), id("tied"), 1, now()))
	}
	ids := func(query string) (ids []string) {
		for _, o := range get(t, s, "subscriptions?"+query, 200).Data {
			ids = append(ids, o.ID)
		}
		return ids
	}
	tied, ascending := ids("customer_ids[]="+id("tied")), ids("sort=created_at:asc")
	simtest.Equal(t, "by id", slices.IsSorted(tied) || slices.IsSorted(ascending[2:]), false)
	simtest.Equal(t, "oldest", ascending[0], id("long"))
	simtest.Equal(t, "pages agree", fmt.Sprint(ids("limit=3&page=2")), fmt.Sprint(tied[3:6]))
}

func TestExpandedPeriodsStopAtTwenty(t *testing.T) {
	for oldestFirst, first := range map[bool]string{false: "long/period/24", true: "long/period/0"} {
		s := store(surecartsim.Options{ExpandedPeriodsOldestFirst: oldestFirst})
		periods := get(t, s, "subscriptions/"+id("long")+"?expand[]=periods", 200).Periods
		simtest.Equal(t, "count and rows", [2]int{periods.Pagination.Count, len(periods.Data)}, [2]int{25, 20})
		simtest.Equal(t, "first", periods.Data[0].ID, id(first))
	}
}

func TestNestedExpansionsAreNamedByTheParentsType(t *testing.T) {
	s := store(surecartsim.Options{})
	sub := get(t, s, "subscriptions/"+id("long")+"?expand[]=periods&expand[]=current_period&expand[]=period.checkout"+
		"&expand[]=periods.price&expand[]=price&expand[]=price.product", 200)
	simtest.Equal(t, "in the list", sub.Periods.Data[0].Checkout.Object, "checkout")
	simtest.Equal(t, "in the link", sub.CurrentPeriod.Checkout.Object, "checkout")
	simtest.Equal(t, "named by the link", sub.Periods.Data[0].Price.Object, "")
	simtest.Equal(t, "product", sub.Price.Product.Name, "Product long")

	period := get(t, s, "periods?ids[]="+id("long/period/0")+"&expand[]=subscription&expand[]=subscription.customer"+
		"&expand[]=subscription.current_period&expand[]=period.subscription", 200).Data[0]
	simtest.Equal(t, "customer", period.Subscription.Customer.Name, "One")
	simtest.Equal(t, "the cycle ends", period.Subscription.CurrentPeriod.Subscription.Object, "")
}

func TestAStoreMayExpandOnlyTwoLevels(t *testing.T) {
	twoLevels := "subscriptions/" + id("short") +
		"?expand[]=periods&expand[]=period.checkout&expand[]=payment_method&expand[]=payment_method.card"
	threeLevels := twoLevels + "&expand[]=checkout.order"
	for depth, want := range map[int]string{0: "order", 2: ""} {
		sub := get(t, store(surecartsim.Options{MaxExpandDepth: depth}), threeLevels, 200)
		order := sub.Periods.Data[0].Checkout.Order
		simtest.Equal(t, "order", [2]string{order.ID, order.Object}, [2]string{id("short/order/1"), want})
		simtest.Equal(t, "card", sub.PaymentMethod.Card.Last4, "4242")
	}
	strict := store(surecartsim.Options{MaxExpandDepth: 2, RefuseDeepExpand: true})
	get(t, strict, threeLevels, 422)
	get(t, strict, twoLevels+"&expand[]=period.price&expand[]=price.product", 422)
	get(t, strict, twoLevels+"&expand[]=period.price&expand[]=price.product&expand[]=price", 200)
	get(t, strict, "periods?expand[]=checkout&expand[]=checkout.order", 200)
}

func TestLinksGiveThePriceOfTheirTime(t *testing.T) {
	s := store(surecartsim.Options{})
	then := get(t, s, "periods?expand[]=price&ids[]="+id("long/period/0"), 200).Data[0].Price
	today := get(t, s, "prices/"+then.ID, 200)
	simtest.Equal(t, "amounts", [2]int64{then.Amount, today.Amount}, [2]int64{25_00, 30_00})
	simtest.Equal(t, "current", [2]bool{then.CurrentVersion, today.CurrentVersion}, [2]bool{false, true})
}

func TestOnlyTheListLeavesOutCustomersWhoNeverBought(t *testing.T) {
	s := store(surecartsim.Options{})
	simtest.Equal(t, "all", get(t, s, "customers", 200).Pagination.Count, 2)
	simtest.Equal(t, "filtered", get(t, s, "customers?ids[]="+id("browser"), 200).Pagination.Count, 0)
	simtest.Equal(t, "by id", get(t, s, "customers/"+id("browser"), 200).Name, "Browser")
}

func TestDataCanChangeWhileServing(t *testing.T) {
	s := store(surecartsim.Options{})
	var writer sync.WaitGroup
	writer.Go(func() {
		s.Put(surecartsim.Monthly("long", id("two"), 3, now()))
		s.Remove(id("short"))
	})
	get(t, s, "subscriptions?expand[]=periods&expand[]=customer", 200)
	writer.Wait()
	simtest.Equal(t, "periods", get(t, s, "periods", 200).Pagination.Count, 3)
	simtest.Equal(t, "checkouts", get(t, s, "checkouts", 200).Pagination.Count, 3)
	simtest.Equal(t, "orders", get(t, s, "orders", 200).Pagination.Count, 3)
	simtest.Equal(t, "former customer", get(t, s, "subscriptions?customer_ids[]="+id("one"), 200).Pagination.Count, 0)
}

func TestLongHistoriesRunFromAfter1970ToNow(t *testing.T) {
	for _, periods := range []int{1, 2000, 5000} {
		s := surecartsim.New(surecartsim.Options{Token: "key"})
		s.Put(surecartsim.Monthly("old", id("one"), periods, now()))
		last, first := get(t, s, "periods", 200).Data[0], get(t, s, "periods?sort=created_at:asc", 200).Data[0]
		simtest.Equal(t, "after 1970", first.StartAt > 0, true)
		simtest.Equal(t, "holds now", last.StartAt <= now().Unix() && now().Unix() < last.EndAt, true)
	}
}

func BenchmarkExpandedPage(b *testing.B) {
	s := surecartsim.New(surecartsim.Options{Token: "key"})
	for i := range 100 {
		s.Put(surecartsim.Monthly(fmt.Sprint(i), id("one"), 12, now()))
	}
	for b.Loop() {
		simtest.Get(b, s, "key", "/v1/subscriptions?limit=100&expand[]=periods&expand[]=period.checkout", "Accept-Encoding", "gzip")
	}
}
