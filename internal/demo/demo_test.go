package demo_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math/big"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"billinggraph/internal/demo"
	"billinggraph/internal/demo/simtest"
)

// onAwkwardDays runs a test on vendors started at the ends of months and years.
func onAwkwardDays(t *testing.T, test func(*testing.T, *demo.Vendors, time.Time)) {
	for _, day := range []string{"2026-01-01", "2026-05-31", "2028-02-29"} {
		t.Run(day, func(t *testing.T) {
			now, _ := time.Parse(time.DateTime, day+" 12:00:00")
			v, err := demo.Start(now)
			if err != nil {
				t.Fatal(err)
			}
			defer v.Close()
			test(t, v, now)
		})
	}
}

func zuoraToken(t *testing.T, v *demo.Vendors) string {
	form := url.Values{"client_id": {v.ZuoraClientID}, "client_secret": {v.ZuoraClientSecret}, "grant_type": {"client_credentials"}}
	r, _ := http.NewRequestWithContext(t.Context(), http.MethodPost, v.ZuoraURL+"/oauth/token", strings.NewReader(form.Encode()))
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := http.DefaultClient.Do(r)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	var body struct {
		Token string `json:"access_token"`
	}
	simtest.Equal(t, "error", json.NewDecoder(response.Body).Decode(&body), nil)
	return body.Token
}

// sum is exact, and counts null as zero.
func sum(amounts ...json.Number) string {
	total := new(big.Rat)
	for _, amount := range amounts {
		if n, ok := new(big.Rat).SetString(amount.String()); ok {
			total.Add(total, n)
		}
	}
	return total.String()
}

type zuoraRow struct {
	ID, Status, StartDate, EndDate       string
	Amount, TotalAmount, CommittedAmount json.Number
	Balance, TotalSpend                  json.Number
}

func TestCommitmentsAddUpAndReachToday(t *testing.T) {
	onAwkwardDays(t, func(t *testing.T, v *demo.Vendors, now time.Time) {
		token, today := zuoraToken(t, v), now.Format(time.DateOnly)
		list := func(target string) (rows []zuoraRow) {
			for page := 1; len(rows) == (page-1)*100; page++ {
				w := simtest.Get(t, v.Zuora, token, fmt.Sprintf("/commitments%s&pageSize=100&page=%d", target, page))
				body := simtest.Decode[struct{ Commitments, Periods, Schedules []zuoraRow }](t, w, 200)
				rows = append(append(append(rows, body.Commitments...), body.Periods...), body.Schedules...)
			}
			return rows
		}
		for account, count := range map[string]int{demo.Account: 4, demo.OtherAccount: 2, demo.LargeAccount: 120} {
			commitments := list("?accountNumber=" + account)
			simtest.Equal(t, account, len(commitments), count)
			for _, c := range commitments {
				var amounts []json.Number
				for _, p := range list("/periods?commitmentKey=" + c.ID) {
					amounts = append(amounts, p.Amount)
				}
				simtest.Equal(t, "total", sum(c.TotalAmount), sum(amounts...))
				simtest.Equal(t, "schedule total", sum(list("/" + c.ID + "/schedules?")[0].TotalAmount), sum(amounts...))

				var last zuoraRow
				for _, last = range list("/" + c.ID + "/balancepreview?") {
					if last.Status == "EVALUATED" {
						simtest.Equal(t, "evaluated", last.Balance, "0")
						continue
					}
					simtest.Equal(t, "committed", sum(last.CommittedAmount), sum(last.Balance, last.TotalSpend))
				}
				simtest.Equal(t, "has a balance today", last.StartDate <= today && today <= last.EndDate, c.Status == "Active")
			}
		}
	})
}

type surecartRow struct {
	Status   string
	Start    int64 `json:"current_period_start_at"`
	End      int64 `json:"current_period_end_at"`
	Quantity int64
	Price    struct{ Amount int64 }
	Variant  struct{ Amount int64 }
	Checkout struct {
		Shipping    int64  `json:"shipping_amount"`
		Fees        int64  `json:"checkout_fees_amount"`
		ShipFees    int64  `json:"shipping_fees_amount"`
		Proration   int64  `json:"proration_amount"`
		Due         int64  `json:"amount_due"`
		Subtotal    int64  `json:"subtotal_amount"`
		Discount    int64  `json:"discount_amount"`
		Trial       int64  `json:"trial_amount"`
		TaxBehavior string `json:"tax_behavior"`
		Tax         int64  `json:"tax_amount"`
		Total       int64  `json:"total_amount"`
		Paid        int64  `json:"paid_amount"`
	}
	Periods struct{ Pagination struct{ Count int } }
}

func TestSubscriptionsAddUpAndReachToday(t *testing.T) {
	onAwkwardDays(t, func(t *testing.T, v *demo.Vendors, now time.Time) {
		list := func(target string) (rows []surecartRow) {
			for page := 1; len(rows) == (page-1)*100; page++ {
				path := fmt.Sprintf("/v1/%s&expand[]=price&expand[]=variant&limit=100&page=%d", target, page)
				w := simtest.Get(t, v.SureCart, v.SureCartToken, path)
				rows = append(rows, simtest.Decode[struct{ Data []surecartRow }](t, w, 200).Data...)
			}
			return rows
		}
		var history []int
		for _, s := range list("subscriptions?expand[]=periods&customer_ids[]=" + demo.Customer) {
			history = append(history, s.Periods.Pagination.Count)
		}
		simtest.Equal(t, "the demo customer's periods", fmt.Sprint(history), "[26 27 28 29 130 30 4 10 5]")

		active := list("subscriptions?status[]=active")
		simtest.Equal(t, "more than a page", len(active) > 100, true)
		for _, s := range active {
			simtest.Equal(t, "the current period holds now", s.Start <= now.Unix() && now.Unix() < s.End, true)
		}
		var prorated [][3]int64
		for _, p := range list("periods?expand[]=checkout") {
			c := p.Checkout
			simtest.Equal(t, "subtotal", c.Subtotal, p.Quantity*cmp.Or(p.Variant.Amount, p.Price.Amount))
			if c.TaxBehavior == "inclusive" {
				c.Subtotal -= c.Tax
			}
			simtest.Equal(t, "total", c.Total, c.Subtotal-c.Trial-c.Discount+c.Fees+c.Shipping+c.ShipFees+c.Tax)
			simtest.Equal(t, "paid in full", c.Paid == c.Due, p.Status == "paid")
			if c.Proration != 0 {
				prorated = append(prorated, [3]int64{c.Total, c.Proration, c.Due})
			}
		}
		simtest.Equal(t, "total, proration and amount due", fmt.Sprint(prorated), "[[2900 -2000 900]]")
	})
}
