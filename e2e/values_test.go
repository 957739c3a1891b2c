package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo/surecartsim"
	"billinggraph/internal/demo/zuorasim"
)

func (w *world) commitmentWith(fields string) {
	w.zuora.Intercept(reply("/C", 200, `{"id":"C",`+fields+`}`))
}

func TestZuoraAmountsKeepEveryDigit(t *testing.T) {
	w := start(t)
	for _, c := range [][3]string{
		{"191.8", "USD", "191.80"}, {"1.25E7", "USD", "12500000.00"}, {"9007199254740993.01", "USD", "9007199254740993.01"},
		{"0.123456789", "USD", "0.123456789"}, {"-5", "usd", "-5.00"}, {"-0.0", "USD", "0.00"}, {"191.800000000", "USD", "191.80"},
		{"1500", "JPY", "1500"}, {"1500.5", "JPY", "1500.5"}, {"1.5", "KWD", "1.500"}, {`"12.5"`, "EUR", "12.50"}, {"12e-4", "USD", "0.0012"},
		{"10", "HRK", "10.00"},
	} {
		for _, name := range []string{"amount", "totalAmount"} {
			w.commitmentWith(fmt.Sprintf(`%q:%s,"currency":%q`, name, c[0], c[1]))
			w.query(`{commitment(key:"C"){totalAmount{amount currencyCode}}}`).
				is(fmt.Sprintf(`{"commitment":{"totalAmount":{"amount":%q,"currencyCode":%q}}}`, c[2], strings.ToUpper(c[1])))
		}
	}
}

func TestAValueThatCannotBeReadIsAnErrorAndNeverAGuess(t *testing.T) {
	w := start(t)
	for _, fields := range []string{`"amount":1e999999999`, `"amount":"lots"`, `"amount":true`, `"currency":"dollars"`, `"startDate":"2026-02-30"`} {
		w.commitmentWith(fields)
		w.query(`{commitment(key:"C"){vendorId}}`).fails("UPSTREAM_INVALID").has(`{"commitment":null}`)
	}
	w.commitmentWith(`"amount":5`)
	w.query(`{commitment(key:"C"){vendorId totalAmount{amount}}}`).fails("UPSTREAM_INVALID", "currency").has(`{"commitment":{"vendorId":"C","totalAmount":null}}`)
}

func TestSureCartAmountsAreScaledByCurrency(t *testing.T) {
	w := start(t)
	for currency, want := range map[string]string{"usd": "29.00", "jpy": "2900", "isk": "2900", "kwd": "29.000"} {
		s := surecartsim.Monthly(currency, uuid("acme"), 1, today)
		s.Currency, s.Price.Currency, s.SubtotalAmount, s.Price.Amount = currency, currency, 2900, 2900
		s.Periods[0].AdHocAmount, s.Periods[0].Checkout.Paid = new(int64(2900)), 2900
		w.sureCart.Put(s)
		a := w.query(`query($s: ID!, $p: ID!){subscription(id:$s){currencyCode subtotalAmount{amount} price{amount{amount}} periods{nodes{...P}}} subscriptionPeriod(id:$p){...P}}
			fragment P on SubscriptionPeriod{adHocAmount{amount} checkout{paidAmount{amount}}}`, vars{"s": s.ID, "p": s.Periods[0].ID}).ok()
		a.want("subscription.currencyCode", strings.ToUpper(currency))
		for _, path := range []string{"subscription.subtotalAmount", "subscription.price.amount", "subscription.periods.nodes.adHocAmount",
			"subscription.periods.nodes.checkout.paidAmount", "subscriptionPeriod.adHocAmount"} {
			a.want(path+".amount", want)
		}
	}
}

func TestStatusesHaveOneSpellingAndAnUnknownOneLosesNothing(t *testing.T) {
	w := start(t)
	for vendor, want := range map[string]string{
		"Canceled": "CANCELED", "Cancelled": "CANCELED", "CANCELLED": "CANCELED", "ActiveWithDrawdown": "ACTIVE_WITH_DRAWDOWN",
		"CANCELLED_PENDING_EVALUATION": "CANCELED_PENDING_EVALUATION", "Hibernating": "UNRECOGNIZED", "Activ": "UNRECOGNIZED",
	} {
		w.zuora.Intercept(reply("/commitments", 200, fmt.Sprintf(`{"total":2,"commitments":[{"id":"a","status":%q},{"id":"b","status":"Active"}]}`, vendor)))
		w.query(`{commitments(accountNumber:"acme"){nodes{status vendorStatus}}}`).ok().
			want("commitments.nodes.status", want, "ACTIVE").want("commitments.nodes.vendorStatus", vendor, "Active")
	}
}

func TestWhatIsAbsentIsNull(t *testing.T) {
	w := start(t)
	w.commitmentWith(`"startDate":null,"eligibleAccountConditions":{},"eligibleChargeConditions":{"field":"F","operator":"nnl","relation":"and","conditions":[{}]}`)
	w.query(`{commitment(key:"C"){status version taxable totalAmount{amount} startDate accounting{isUnbilled} childCommitments{id}
		eligibleAccountConditions{expression} eligibleChargeConditions{operator expression conditions{field}}}}`).
		is(`{"commitment":{"status":null,"version":null,"taxable":null,"totalAmount":null,"startDate":null,"accounting":null,"childCommitments":null,` +
			`"eligibleAccountConditions":null,"eligibleChargeConditions":{"operator":"IS_NOT_NULL","expression":"F IS NOT NULL","conditions":[]}}}`)

	w.sureCart.Intercept(reply("/periods", 200, `{"pagination":{"count":1},"data":[{"id":"`+uuid("p")+`","start_at":null,"created_at":1769851800,"checkout":null}]}`))
	w.query(`{subscriptionPeriods{nodes{startAt endAt createdAt quantity adHocAmount{amount} checkoutVendorId checkout{vendorId} price{name}}}}`).
		is(`{"subscriptionPeriods":{"nodes":[{"startAt":null,"endAt":null,"createdAt":"2026-01-31T09:30:00Z","quantity":null,"adHocAmount":null,"checkoutVendorId":null,"checkout":null,"price":null}]}}`)
}

func TestCustomFieldsPassThroughWithoutAFloat(t *testing.T) {
	w := start(t)
	w.commitmentWith(`"customFields":{"cap__c":9007199254740993.01}`)
	w.query(`{commitment(key:"C"){customFields}}`).is(`{"commitment":{"customFields":{"cap__c":9007199254740993.01}}}`)
}

// everyNode gives an owner one record of each Node type, and returns their ids by type.
func (w *world) everyNode(owner string) map[string]string {
	c, s := w.commitments(owner, 1, 12)[0], w.subscriptions(owner, 1, 12)[0]
	a := w.query(`query($c:String!,$s:ID!){commitment(key:$c){id periods(first:1){nodes{id vendorId}} schedules{nodes{id}} balance(first:1){nodes{id vendorId}}}
		subscription(id:$s){id customer{id} currentPeriod{id}}}`, vars{"c": c.Number, "s": s.ID}).ok()
	a.want("commitment.balance.nodes.vendorId", a.one("commitment.periods.nodes.vendorId"))
	return map[string]string{
		"Commitment": a.one("commitment.id"), "CommitmentPeriod": a.one("commitment.periods.nodes.id"),
		"CommitmentSchedule": a.one("commitment.schedules.nodes.id"), "CommitmentBalance": a.one("commitment.balance.nodes.id"),
		"Subscription": a.one("subscription.id"), "SubscriptionPeriod": a.one("subscription.currentPeriod.id"), "Customer": a.one("subscription.customer.id"),
	}
}

func TestAPeriodHasThePriceOfItsTime(t *testing.T) {
	w := start(t)
	s := w.subscriptions("acme", 1, 2)[0]
	s.Periods[0].Price.Amount, s.Periods[0].Price.UpdatedAt = 1000, time.Unix(1, 0)
	w.sureCart.Put(s)
	const query = `{subscriptions{nodes{periods{nodes{price{amount{amount}}}}}} subscriptionPeriods{nodes{price{amount{amount}}}}}`
	w.query(query).ok().want("subscriptions.nodes.periods.nodes.price.amount.amount", "25.00", "10.00").want("subscriptionPeriods.nodes.price.amount.amount", "25.00", "10.00")

	// Without expand[], all else can be read by id. Today's price would be a wrong amount.
	w.sureCart.Intercept(ignoring("expand[]"))
	w.query(query).fails("UPSTREAM_INVALID", "price")
	w.query(`{subscriptions{nodes{customer{name} currentPeriod{vendorId} periods{nodes{checkout{totalAmount{amount}}}}}}}`, w.as("acme")).ok().
		want("subscriptions.nodes.customer.name", "acme").want("subscriptions.nodes.currentPeriod.vendorId", s.Periods[1].ID).
		want("subscriptions.nodes.periods.nodes.checkout.totalAmount.amount", "25.00", "25.00")
}

func TestBalancesJoinTheirPeriodsAndDays(t *testing.T) {
	onFakeClock(t, func(t *testing.T) {
		w := start(t)
		c := zuorasim.Monthly("acme", "C", termStart, 14)
		c.Currency, c.Periods[11].BilledSpend, c.Periods[11].UnbilledSpend = "EUR", 10000, 5050
		w.zuora.Put(c)
		w.query(`query($first:Date){commitment(key:"C"){periods(last:3){nodes{billedBalance{amount} balance{balance{amount currencyCode}}}}
		now:balanceOn{vendorId} end:balanceOn(date:$first){vendorId} never:balanceOn(date:"1999-01-01"){vendorId}}}`, vars{"first": c.Periods[0].EndDate.Format(time.DateOnly)}).ok().
			want("commitment.periods.nodes.0.billedBalance.amount", "900.00").want("commitment.periods.nodes.balance.balance.amount", "849.50", "<nil>", "<nil>").
			want("commitment.periods.nodes.0.balance.balance.currencyCode", "EUR").
			want("commitment.now.vendorId", c.Periods[11].ID).want("commitment.end.vendorId", c.Periods[0].ID).want("commitment.never", "<nil>")
		w.wantCalls(3)
	})
}

func TestEitherVendorWorksWithoutTheOther(t *testing.T) {
	w := start(t)
	w.everyNode("acme")
	const query = `{commitments(accountNumber:"acme"){totalCount} subscriptions{totalCount}}`
	w.replica(env{"ZUORA_BASE_URL": "", "ZUORA_TOKEN": ""}).query(query).fails("NOT_CONFIGURED", "Zuora").has(`{"commitments":null,"subscriptions":{"totalCount":1}}`)
	zuoraOnly := w.replica(env{"SURECART_BASE_URL": "", "SURECART_TOKEN": ""})
	zuoraOnly.query(query).fails("NOT_CONFIGURED", "SureCart").has(`{"commitments":{"totalCount":1},"subscriptions":null}`)
	zuoraOnly.query(`{subscriptionPeriods{totalCount} viewer{customers{id}}}`, w.as("acme")).fails("NOT_CONFIGURED")
}
