package surecartsim

import (
	"fmt"
	"hash/crc32"
	"strconv"
	"time"

	"billinggraph/internal/demo/wire"
)

// ID makes a UUID from a name, the same on every run.
func ID(name string) string {
	b := wire.Digest(name)
	b[6], b[8] = b[6]&0x0f|0x40, b[8]&0x3f|0x80 // the version and variant of SureCart's own
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

// Monthly builds an active, live subscription at 25.00 USD with every period paid and the last one containing now.
// Its id is ID(name). Its price, product and card are its own, and each period has an order.
// Where months would reach back before 1970, it bills by the week or the day instead.
func Monthly(name, customerID string, periods int, now time.Time) Subscription {
	price := Price{ID: ID(name + "/price"), Name: "Standard", Amount: 25_00, RecurringIntervalCount: 1}
	for _, price.RecurringInterval = range []string{"month", "week", "day"} {
		if price.CreatedAt = price.boundary(now, -periods); price.CreatedAt.Unix() > 0 {
			break
		}
	}
	price.UpdatedAt = price.CreatedAt
	price.Product = Product{ID: ID(name + "/product"), Name: "Product " + name, CreatedAt: price.CreatedAt}
	return Recurring(name, customerID, price, periods, now)
}

// Recurring is Monthly at any price, whose interval sets the length of the periods.
func Recurring(name, customerID string, price Price, periods int, now time.Time) Subscription {
	s := Subscription{
		ID: ID(name), CustomerID: customerID, Status: "active", Currency: "usd", LiveMode: true,
		Quantity: 1, SubtotalAmount: price.Amount, Price: price,
		CreatedAt: price.boundary(now, min(0, 1-periods)), UpdatedAt: price.boundary(now, 0),
		PaymentMethod: &PaymentMethod{ID: ID(name + "/payment method"), Type: "card", Card: &Card{
			ID: ID(name + "/card"), Brand: "visa", Last4: "4242", ExpMonth: 12, ExpYear: now.Year() + 3,
		}},
	}
	if price.Currency != "" {
		s.Currency = price.Currency
	}
	for i := range periods {
		start := price.boundary(now, i+1-periods)
		s.Periods = append(s.Periods, Period{
			ID: ID(fmt.Sprintf("%s/period/%d", name, i)), Status: "paid", Quantity: 1, Renewal: i > 0, Price: price,
			StartAt: start, EndAt: price.boundary(now, i+2-periods), CreatedAt: start, UpdatedAt: start,
			Checkout: &Checkout{
				ID: ID(fmt.Sprintf("%s/checkout/%d", name, i)), Subtotal: price.Amount, Paid: price.Amount, PaidAt: start,
				Order: newOrder(name, i),
			},
		})
	}
	return s
}

// newOrder builds the order of a subscription's period. One subscription's order numbers are consecutive.
func newOrder(name string, period int) *Order {
	id := ID(fmt.Sprintf("%s/order/%d", name, period))
	first := 100_000 + int(crc32.ChecksumIEEE([]byte(name))%800_000)
	return &Order{ID: id, Number: strconv.Itoa(first + period), StatementURL: storeURL + "/statements/orders/" + id}
}

// boundary is the start of the period that lies offset periods from the one containing now.
func (p Price) boundary(now time.Time, offset int) time.Time {
	today, steps := now.UTC().Truncate(24*time.Hour), offset*max(1, p.RecurringIntervalCount)
	switch p.RecurringInterval {
	case "day":
		return today.AddDate(0, 0, steps)
	case "week":
		return today.AddDate(0, 0, 7*steps)
	case "year":
		steps *= 12
	}
	// Every month has a 28th.
	return today.AddDate(0, steps, min(0, 28-today.Day()))
}
