package main

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

const (
	vendorToken = "bench-vendor-token"
	jwtSecret   = "a secret for the benchmark and for nothing else"
	rowsPerList = 12
)

// workload is a seeded vendor and the screen that is read from it. A key is a number from zero that
// picks one customer or commitment.
type workload struct {
	name          string // of the screen, and so of Tailcall's configuration
	simulator     http.Handler
	settingPrefix string // of billinggraph's settings for this vendor

	// prepare makes sure that the vendor has the key's records, and returns the query's $key.
	prepare func(key int) string
	// tokens has a JWT for each key, which lets its owner see that record and no other.
	tokens []string

	ours, tailcall, apollo screen
	// background is a second operation, for the scenarios that send one beside ours.
	background screen
}

func (w *workload) screenFor(c contender) screen {
	switch c.name {
	case tailcall:
		return w.tailcall
	case apollo:
		return w.apollo
	}
	return w.ours
}

// screen is a query, and the data that must come back for a key.
//
// Both sides ask for the same values. The peers pass them on as the vendor wrote them: money as JSON
// numbers, times as Unix seconds, statuses as strings, lists in the vendor's envelope. billinggraph
// turns them into Money objects, dates, enums and connections. Unless the scenario turns them off, it
// alone verifies a JWT, checks who owns each record, logs each request, and asks the vendor for gzip.
type screen struct {
	query string
	want  func(key int) []byte
}

func mintTokens(keys int, claim string, owned func(key int) string) []string {
	tokens, expiry := make([]string, keys), time.Now().Add(24*time.Hour).Unix()
	for key := range tokens {
		claims := jwt.MapClaims{"sub": fmt.Sprint("user-", key), "exp": expiry, claim: []string{owned(key)}}
		// Signing with a byte slice cannot fail.
		tokens[key], _ = jwt.NewWithClaims(jwt.SigningMethodHS256, claims).SignedString([]byte(jwtSecret))
	}
	return tokens
}

// jsonRows writes the items of a JSON array.
func jsonRows[T any](rows []T, write func(T) string) string {
	items := make([]string, len(rows))
	for i, row := range rows {
		items[i] = write(row)
	}
	return strings.Join(items, ",")
}

// money writes cents as a Money object of which only the amount was selected.
func money(cents int64) string { return `{"amount":"` + decimal(cents) + `"}` }

// decimal writes cents, which must not be negative, with two decimal places.
func decimal(cents int64) string { return fmt.Sprintf("%d.%02d", cents/100, cents%100) }
