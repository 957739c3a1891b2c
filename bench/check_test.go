package main

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"
)

func responseWith(data []byte) string {
	return `{"data":` + string(data) + `,"extensions":{"cost":{"records":26,"vendorCalls":4}}}`
}

func TestOnlyTheSeededDataIsRight(t *testing.T) {
	want := func(key int) []byte { return ourCommitment(commitment(key)) }
	good := responseWith(want(0))
	edited := func(from, to string) string { return strings.Replace(good, from, to, 1) }
	short, reversed := commitment(0), commitment(0)
	short.Periods = short.Periods[:rowsPerList-1]
	slices.Reverse(reversed.Periods)

	cases := []struct {
		name, body string
		want       verdict
	}{
		{"the data", good, right},
		{"another cost", edited(`"vendorCalls":4`, `"vendorCalls":0`), right},
		{"no cost", `{"data":` + string(want(0)) + `}`, right},
		{"other spacing", edited(`"status":`, ` "status" : `), right},
		{"another key's data", responseWith(want(1)), wrong},
		{"a cent off", edited(`"400.00"`, `"400.01"`), wrong},
		{"money as a number", edited(`"400.00"`, `400.00`), wrong},
		{"a missing field", edited(`"periodType":"MONTH",`, ``), wrong},
		{"a missing row", responseWith(ourCommitment(short)), wrong},
		{"rows out of order", responseWith(ourCommitment(reversed)), wrong},
		{"null with no error", `{"data":{"commitment":null}}`, wrong},
		{"cut short", good[:len(good)-1], wrong},
		{"cut short after the data", `{"data":` + string(want(0)), wrong},
		{"empty", ``, wrong},
		{"an error", `{"errors":[{"message":"no"}],"data":{"commitment":null}}`, failed},
		{"an error after the cost", good[:len(good)-1] + `,"errors":[{"message":"no"}]}`, failed},
	}
	// The second checker has seen the right response, so it tries its hashes first.
	primed := newChecker(1, want)
	for _, c := range cases {
		primed.verify(0, http.StatusOK, []byte(good))
		for _, check := range []*checker{newChecker(1, want), primed} {
			if got := check.verify(0, http.StatusOK, []byte(c.body)); got != c.want {
				t.Errorf("%s: verdict %d, want %d", c.name, got, c.want)
			}
		}
	}
	if got := primed.verify(0, http.StatusTooManyRequests, []byte(good)); got != failed {
		t.Errorf("a 429: verdict %d, want %d", got, failed)
	}
}

func TestAResponseAcceptedForOneCustomerIsWrongForAnother(t *testing.T) {
	now := time.Now()
	want := func(key int) []byte { return peerSubscription(subscription(key, now)) }
	check, first := newChecker(2, want), []byte(responseWith(want(0)))
	own, other := check.verify(0, http.StatusOK, first), check.verify(1, http.StatusOK, first)
	if own != right || other != wrong {
		t.Errorf("verdicts %d and %d, want %d and %d", own, other, right, wrong)
	}
}

func TestDollarsAreWrittenAsZuoraWritesThem(t *testing.T) {
	for cents, want := range map[int64]string{0: "0", 5: "0.05", 1000_00: "1000", 191_80: "191.8", 1001_25: "1001.25"} {
		if got := dollars(cents); got != want {
			t.Errorf("%d cents: got %s, want %s", cents, got, want)
		}
	}
}
