package model

import (
	"math"
	"math/big"
	"strings"
	"testing"

	"time"

	"github.com/shopspring/decimal"
)

func FuzzGlobalID(f *testing.F) {
	f.Add("MTpDb21taXRtZW50OmE", "a:b", "c d%")
	f.Add("3C1F6A52-8D47-4B09-A6E1-52B7C90D1001", "a", "")
	f.Fuzz(func(t *testing.T, text, vendorID, parent string) {
		if id, ok := ParseGlobalID(text); ok && id.String() != text {
			t.Fatalf("%q and %q name the same record", text, id)
		}
		if uuid, ok := UUIDOf(KindCustomer, text); ok && (len(uuid) != 36 || strings.Trim(uuid, "0123456789abcdef-") != "") {
			t.Fatalf("%q gave the UUID %q", text, uuid)
		}
		want := GlobalID{Kind: KindCommitmentPeriod, VendorID: vendorID, Parent: parent}
		if got, ok := ParseGlobalID(want.String()); ok != (vendorID != "") || got != want {
			t.Fatalf("%#v came back as %#v", want, got)
		}
	})
}

func FuzzDate(f *testing.F) {
	f.Add("2024-02-29", "2024-10-01", int64(0))
	f.Add("0000-01-01", "9999-12-31", int64(253402300799))
	f.Fuzz(func(t *testing.T, a, b string, seconds int64) {
		if at, err := ParseDateTime(seconds); err == nil {
			var text strings.Builder
			at.MarshalGQL(&text)
			if back, err := time.Parse(`"`+time.RFC3339+`"`, text.String()); err != nil || back.Unix() != seconds {
				t.Fatalf("%d is written as %s", seconds, &text)
			}
		}
		var x, y Date
		if x.UnmarshalGQL(a) != nil || y.UnmarshalGQL(b) != nil {
			return
		}
		first, _ := time.Parse(time.DateOnly, a)
		second, _ := time.Parse(time.DateOnly, b)
		if DateOf(first) != x || (x < y) != first.Before(second) {
			t.Fatalf("%q and %q do not compare as their days do", x, y)
		}
	})
}

func FuzzAmount(f *testing.F) {
	for _, seed := range []string{"191.8", "1.25E7", "-0.0", "9007199254740993.01", "1e-100", "1e999999999", ".5", "1.-5"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		value, err := ParseDecimal(text)
		if err != nil {
			return
		}
		amount, _ := (&Money{Value: value, Currency: "USD"}).Amount()
		want, isNumber := new(big.Rat).SetString(text)
		got, _ := new(big.Rat).SetString(string(amount))
		_, fraction, _ := strings.Cut(string(amount), ".")
		if !isNumber || got.Cmp(want) != 0 || strings.Trim(string(amount), "-.0123456789") != "" || len(fraction) < 2 || len(fraction) > 2 && strings.HasSuffix(fraction, "0") {
			t.Fatalf("%q became %q", text, amount)
		}
	})
}

func TestMinorUnitsAreScaledExactly(t *testing.T) {
	for _, units := range []int64{0, 1, 5, 10, 99, 100, 101, 110, 1000, 2900, 123456, -1, -100, -2950, math.MaxInt64, math.MinInt64} {
		for places := range int32(4) {
			if got, want := Scaled(units, places), decimal.New(units, -places).String(); string(got) != want {
				t.Errorf("%d with %d places is %s, want %s", units, places, got, want)
			}
		}
	}
}

func TestAConditionReadsAsOneLine(t *testing.T) {
	compare := func(field string, operator ConditionOperator, value string) *Condition {
		return &Condition{Field: &field, Operator: &operator, Value: &value}
	}
	root := compare("Type", ConditionOperatorEq, "Usage")
	root.Relation = new(ConditionRelationAnd)
	root.Conditions = []*Condition{
		{Relation: new(ConditionRelationOr), Conditions: []*Condition{compare("UOM", ConditionOperatorIn, "GB, TB"), compare("Name", ConditionOperatorIsNull, "")}},
		compare("Tier", ConditionOperatorUnrecognized, "a\nb"),
	}
	if got, want := root.Expression(), `Type = "Usage" AND (UOM IN ("GB", "TB") OR Name IS NULL) AND Tier ? "a\nb"`; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
