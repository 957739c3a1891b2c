package engine

import (
	"crypto/sha256"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"billinggraph/graph/resolvers"
	"billinggraph/internal/access"
	"billinggraph/internal/cache"
	"billinggraph/internal/telemetry"
	"billinggraph/loaders"
)

// bare returns an engine whose resolvers have no loaders, so any that needs a vendor panics.
func bare(t testing.TB, log *slog.Logger) *Engine {
	observer := telemetry.New(log)
	store := cache.New(0, 1, nil, observer.Metrics)
	t.Cleanup(store.Close)
	return New(Config{Schema: resolvers.New(resolvers.Config{}), Loaders: loaders.New(t.Context(), loaders.Config{}), Answers: store, Persisted: store, Introspection: true, Timeout: 1 << 40, Telemetry: observer})
}

func times(n int, pattern string) string {
	var text strings.Builder
	for i := range n {
		text.WriteString(strings.NewReplacer("#+", strconv.Itoa(i+1), "#", strconv.Itoa(i)).Replace(pattern) + " ")
	}
	return text.String()
}

// worstQueries each push one part of parsing, validation or pricing as far as the limits let them,
// or far beyond.
func worstQueries() map[string]string {
	long := strings.Repeat("n", 100)
	return map[string]string{
		"doubling fragments":          `{...F0}` + times(30, `fragment F# on Query{...F#+ ...F#+}`) + `fragment F30 on Query{__typename}`,
		"4000 typenames":              "{" + times(4000, "__typename") + "}",
		"4000 directives":             "{__typename " + times(4000, "@a") + "}",
		"2000 directives":             "{__typename " + times(2000, "@a") + "}",
		"a body of tokens":            "{" + strings.Repeat("a ", 128<<10),
		"aliases in one fragment":     `{node(id:"x"){...{` + times(1999, long+"#:id") + "}}}",
		"600 aliases under fragments": "{" + strings.Repeat("...{", 20) + times(600, long+long+"#:__typename") + strings.Repeat("}", 21),
		"100 fragments side by side":  "{" + times(100, "...F#") + "}" + times(100, "fragment F# on Query{"+strings.ReplaceAll(times(19, long+"@_#:__typename"), "@", "#")+"}"),
		"100 fragments in 10 fields":  "{" + times(9, "viewer{"+times(100, "...F#")+"}") + "}" + times(100, "fragment F# on Viewer{a#:isStaff b#:isStaff}"),
		"1000 inline fragments":       "{" + times(1000, "...{a#:__typename}") + "}",
		"5000 levels":                 strings.Repeat("{a", 4999) + strings.Repeat("}", 1),
		"a list 4900 deep":            "{nodes(ids:" + strings.Repeat("[", 4900) + strings.Repeat("]", 4900) + "){id}}",
		"2000 aliases":                "{" + times(2000, long+"#:__typename") + "}",
		"aliases under fragments":     "{" + strings.Repeat("...{", 20) + times(2000, long+"#:__typename") + strings.Repeat("}", 21),
		"aliases under a chain":       `{...F0}` + times(19, `fragment F# on Query{...F#+}`) + "fragment F19 on Query{" + times(2000, long+"#:__typename") + "}",
		"aliases of every node":       `{node(id:"x"){` + strings.Repeat("...{", 20) + times(1999, long+"#:id") + strings.Repeat("}", 22),
		"50 fields that merge":        "{" + times(50, "viewer{"+times(39, "a#:isStaff")+"}") + "}",
		"50 fields that conflict":     "{" + times(25, "viewer{"+times(39, "a#:isStaff")+"} viewer{"+times(39, "a#:__typename")+"}") + "}",
		"conflicts far down":          "{" + times(50, `subscription(id:"x"){`+strings.Repeat("currentPeriod{subscription{", 9)+times(20, "a#:id")+strings.Repeat("}", 19)) + "}",
		"arguments that merge":        "{" + times(50, "nodes(ids:["+times(100, `"`+strings.Repeat("x", 45)+`#"`)+"]){id}") + "}",
		"500 fragments side by side":  "{" + times(500, "...F#") + "}" + times(500, "fragment F# on Query{a#:__typename b#:__typename c#:__typename}"),
		"500 inline fragments":        "{" + times(500, "...{a#:__typename b#:__typename c#:__typename d#:__typename}") + "}",
		"fragments in 50 fields":      "{" + times(50, "viewer{"+times(10, "...F#")+"}") + "}" + times(10, "fragment F# on Viewer{a#:isStaff b#:isStaff c#:isStaff}"),
		"1900 operations":             times(1900, "query "+long+"#{__typename}"),
		"1400 unused fragments":       "{__typename}" + times(1400, "fragment "+long+"# on Query{a}"),
		"2400 variables":              "query(" + times(2400, "$"+long[:90]+"#:ID") + "){__typename}",
		"1200 variables in use":       "query(" + times(1200, "$"+long[:90]+"#:ID!") + "){" + times(12, "a#:nodes(ids:["+times(100, "$"+long[:90]+"#")+"]){id}") + "}",
		"3000 arguments":              "{viewer(" + times(3000, long[:70]+"#:1") + "){isStaff}}",
		"misspelled names":            "{" + times(900, "...on "+long+long+"#{a}") + "}",
		"a long enum":                 `{subscriptions(status:"` + strings.Repeat("x", 250_000) + `"){totalCount}}`,
		"introspection in a loop":     "{__schema{types{" + strings.Repeat("fields{type{", 8) + times(1900, "a#:name") + strings.Repeat("}", 19),
	}
}

// BenchmarkWorstQuery parses and judges each query with nothing cached. The target is 250 ms and 100 MB.
func BenchmarkWorstQuery(b *testing.B) {
	queries := worstQueries()
	for _, name := range slices.Sorted(maps.Keys(queries)) {
		b.Run(name, func(b *testing.B) {
			e, query := bare(b, slog.New(slog.DiscardHandler)), queries[name]
			if len(query) > 257<<10 {
				b.Fatalf("%d bytes would not get through HTTP", len(query))
			}
			b.ReportAllocs()
			var verdict string
			for b.Loop() {
				e.documents.InvalidateAll()
				verdict = "runs"
				if _, errs := e.prepare(query, sha256.Sum256([]byte(query)), Request{Caller: &access.Caller{}}); errs != nil {
					verdict = fmt.Sprintf("%.70s", errs[0].Message)
				}
			}
			b.Log(verdict)
		})
	}
}

func TestTheDocumentCacheIsBoundedInBytes(t *testing.T) {
	e := bare(t, slog.New(slog.DiscardHandler))
	for i := range 100 {
		query := fmt.Sprintf("{a%d:__typename}#%s", i, strings.Repeat("x", 250<<10))
		if _, errs := e.prepare(query, sha256.Sum256([]byte(query)), Request{Caller: &access.Caller{}}); errs != nil {
			t.Fatal(errs)
		}
	}
	e.documents.CleanUp()
	if n := e.documents.EstimatedSize(); n == 0 || n*250<<10 > documentCacheBytes {
		t.Errorf("it holds %d documents of 250 KiB", n)
	}
}

func TestAPanicIsLoggedAndNeverShown(t *testing.T) {
	var log strings.Builder
	e := bare(t, telemetry.NewLogger(&log, slog.LevelInfo))
	for answer := range e.Run(t.Context(), Request{Query: `{__typename commitment(key:"C"){id}}`, Caller: &access.Caller{Staff: true}}) {
		const want = `{"errors":[{"message":"internal error","path":["commitment"],"extensions":{"code":"INTERNAL"}}],"data":{"__typename":"Query","commitment":null},`
		if got := string(answer.AppendJSON(nil)); !strings.HasPrefix(got, want) {
			t.Errorf("got %s", got)
		}
	}
	if !strings.Contains(log.String(), "nil pointer") {
		t.Errorf("the log has %q", &log)
	}
}
