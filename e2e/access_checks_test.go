package e2e

import (
	"runtime"
	"slices"
	"strings"
	"testing"

	"billinggraph/internal/access"
)

// checks names the checks of ownership that are on.
type checks struct{ first, guard bool }

// switchChecks turns checks of ownership off until the test ends. The server has no such switch: both checks
// ask the same rule, so the test wraps that rule and sees from the stack which check is asking.
func switchChecks(t *testing.T, on checks) {
	rules := access.RecordRules
	t.Cleanup(func() { access.RecordRules = rules })
	access.RecordRules = slices.Clone(rules)
	access.RecordRules[0] = func(c *access.Caller, record any) bool {
		if rules[0](c, record) {
			return true
		}
		if calledBy("internal/access.Admits") {
			return !on.first
		}
		return !on.guard
	}
}

func calledBy(function string) bool {
	callers := make([]uintptr, 8)
	frames := runtime.CallersFrames(callers[:runtime.Callers(1, callers)])
	for {
		if frame, more := frames.Next(); !more || strings.HasSuffix(frame.Function, function) {
			return more
		}
	}
}

// underEachCheck runs a test with both checks of ownership, and with each alone.
func underEachCheck(t *testing.T, test func(t *testing.T)) {
	for name, on := range map[string]checks{"both checks": {true, true}, "the first check alone": {first: true}, "the guard alone": {guard: true}} {
		t.Run(name, func(t *testing.T) {
			switchChecks(t, on)
			test(t)
		})
	}
}

func TestEitherCheckOfOwnershipIsEnoughAlone(t *testing.T) {
	for name, test := range map[string]func(*testing.T){
		"defer":           TestDeferNeverShowsSomeoneElsesRecord,
		"ignored filters": TestAVendorThatIgnoresItsFiltersLeaksNothing,
		"links":           TestALinkOrAForgedIDDoesNotLeadToSomeoneElse,
		"expanded links":  TestAnExpandedLinkDoesNotLeadToSomeoneElse,
		"cursors":         TestACursorDoesNotBetraySomeoneElsesRow,
		"no owner":        TestARecordWithNoOwnerIsForStaffOnly,
		"invoices":        TestAStrangersInvoiceADraftAndAMissingOneLookAlike,
		"invoice items":   TestAnItemDoesNotLeadToAnotherAccountsCommitment,
		"mutations":       TestNoMutationWritesForAnyoneButTheCustomer,
	} {
		t.Run(name, func(t *testing.T) { underEachCheck(t, test) })
	}
}
