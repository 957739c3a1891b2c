package surecart

import (
	"strings"
	"testing"
	"unicode"
)

func TestToLowerAgreesWithTheStandardLibraryOnEveryCharacter(t *testing.T) {
	for c := range rune(unicode.MaxRune + 1) {
		id := "0a-" + string(c) + "9f"
		if got, want := toLower(id), strings.ToLower(id); got != want {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
}
