package engine

import (
	"crypto/sha256"
	"log/slog"
	"strconv"
	"strings"
	"testing"

	"billinggraph/internal/access"
)

// times joins n copies of a pattern, with # replaced by the copy's number and #+ by the next.
func times(n int, pattern string) string {
	var text strings.Builder
	for i := range n {
		text.WriteString(strings.NewReplacer("#+", strconv.Itoa(i+1), "#", strconv.Itoa(i)).Replace(pattern) + " ")
	}
	return text.String()
}

const served = ""

var long = strings.Repeat("n", 100)

// hostileQueries each push one part of parsing, validation or cost estimation to its limit, or far past it.
var hostileQueries = []struct {
	name    string
	refusal string // words of the first error, or served
	query   string
}{
	{"doubling fragments", "1073741824 fields",
		`{...F0}` + times(30, `fragment F# on Query{...F#+ ...F#+}`) + `fragment F30 on Query{__typename}`},
	{"4000 typenames", "4000 fields", "{" + times(4000, "__typename") + "}"},
	{"4000 directives", "4000 directives", "{__typename " + times(4000, "@a") + "}"},
	{"2000 directives", "Unknown directive", "{__typename " + times(2000, "@a") + "}"},
	{"a body of tokens", "131073 tokens", "{" + strings.Repeat("a ", 128<<10)},
	{"aliases in one fragment", served, `{node(id:"x"){...{` + times(1999, long+"#:id") + "}}}"},
	{"600 aliases under fragments", served,
		"{" + strings.Repeat("...{", 20) + times(600, long+long+"#:__typename") + strings.Repeat("}", 21)},
	{"100 fragments side by side", served,
		"{" + times(100, "...F#") + "}" + times(100, "fragment F# on Query{"+
			strings.ReplaceAll(times(19, long+"@_#:__typename"), "@", "#")+"}")},
	{"100 fragments in 10 fields", served,
		"{" + times(9, "viewer{"+times(100, "...F#")+"}") + "}" +
			times(100, "fragment F# on Viewer{a#:isStaff b#:isStaff}")},
	{"1000 inline fragments", served, "{" + times(1000, "...{a#:__typename}") + "}"},
	{"5000 levels", "nesting depth", strings.Repeat("{a", 4999) + strings.Repeat("}", 1)},
	{"a list 4900 deep", "nesting depth",
		"{nodes(ids:" + strings.Repeat("[", 4900) + strings.Repeat("]", 4900) + "){id}}"},
	{"2000 aliases", served, "{" + times(2000, long+"#:__typename") + "}"},
	{"aliases under fragments", "pairs of fields",
		"{" + strings.Repeat("...{", 20) + times(2000, long+"#:__typename") + strings.Repeat("}", 21)},
	{"aliases under a chain", "pairs of fields",
		`{...F0}` + times(19, `fragment F# on Query{...F#+}`) + "fragment F19 on Query{" +
			times(2000, long+"#:__typename") + "}"},
	{"aliases of every node", "pairs of fields",
		`{node(id:"x"){` + strings.Repeat("...{", 20) + times(1999, long+"#:id") + strings.Repeat("}", 22)},
	{"50 fields that merge", served, "{" + times(50, "viewer{"+times(39, "a#:isStaff")+"}") + "}"},
	{"50 fields that conflict", "conflict because",
		"{" + times(25, "viewer{"+times(39, "a#:isStaff")+"} viewer{"+times(39, "a#:__typename")+"}") + "}"},
	{"conflicts far down", served,
		"{" + times(50, `subscription(id:"x"){`+strings.Repeat("currentPeriod{subscription{", 9)+
			times(20, "a#:id")+strings.Repeat("}", 19)) + "}"},
	{"arguments that merge", served,
		"{" + times(50, "nodes(ids:["+times(100, `"`+strings.Repeat("x", 45)+`#"`)+"]){id}") + "}"},
	{"500 fragments side by side", "500 fragments",
		"{" + times(500, "...F#") + "}" +
			times(500, "fragment F# on Query{a#:__typename b#:__typename c#:__typename}")},
	{"500 inline fragments", served,
		"{" + times(500, "...{a#:__typename b#:__typename c#:__typename d#:__typename}") + "}"},
	{"fragments in 50 fields", served,
		"{" + times(50, "viewer{"+times(10, "...F#")+"}") + "}" +
			times(10, "fragment F# on Viewer{a#:isStaff b#:isStaff c#:isStaff}")},
	{"1900 operations", "operationName must name", times(1900, "query "+long+"#{__typename}")},
	{"1400 unused fragments", "1400 fragments", "{__typename}" + times(1400, "fragment "+long+"# on Query{a}")},
	{"2400 variables", "is never used", "query(" + times(2400, "$"+long[:90]+"#:ID") + "){__typename}"},
	{"1200 variables in use", "is never used",
		"query(" + times(1200, "$"+long[:90]+"#:ID!") + "){" + times(12, "a#:nodes(ids:["+
			times(100, "$"+long[:90]+"#")+"]){id}") + "}"},
	{"3000 arguments", "Unknown argument", "{viewer(" + times(3000, long[:70]+"#:1") + "){isStaff}}"},
	{"misspelled names", "Unknown type", "{" + times(900, "...on "+long+long+"#{a#}") + "}"},
	{"a long enum", "SubscriptionStatus",
		`{subscriptions(status:"` + strings.Repeat("x", 250_000) + `"){totalCount}}`},
	{"introspection in a loop", "introspection depth",
		"{__schema{types{" + strings.Repeat("fields{type{", 8) + times(1900, "a#:name") + strings.Repeat("}", 19)},
}

func TestEachHostileQueryIsRefusedOrServed(t *testing.T) {
	e := newTestEngine(t, slog.New(slog.DiscardHandler))
	for _, c := range hostileQueries {
		t.Run(c.name, func(t *testing.T) {
			if len(c.query) > 257<<10 {
				t.Fatalf("%d bytes would not get through HTTP", len(c.query))
			}
			var got *Response
			for got = range e.Run(t.Context(), Request{Query: c.query, Caller: &access.Caller{}}) {
				break
			}
			asExpected := got.Data != nil && len(got.Errors) == 0
			if c.refusal != served {
				asExpected = got.Data == nil && strings.Contains(got.Errors[0].Message, c.refusal)
			}
			if !asExpected {
				t.Errorf("want the refusal %q, got %.300s", c.refusal, got.AppendJSON(nil))
			}
		})
	}
}

// BenchmarkWorstQuery parses and checks each query with nothing cached. The target is 250 ms and 100 MB.
func BenchmarkWorstQuery(b *testing.B) {
	for _, c := range hostileQueries {
		b.Run(c.name, func(b *testing.B) {
			e := newTestEngine(b, slog.New(slog.DiscardHandler))
			b.ReportAllocs()
			for b.Loop() {
				e.documents.InvalidateAll()
				_, _ = e.prepare(b.Context(), c.query, sha256.Sum256([]byte(c.query)), Request{Caller: &access.Caller{}})
			}
		})
	}
}
