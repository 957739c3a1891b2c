package trusted

import (
	"crypto/sha256"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const (
	query          = "{\n commitment(key: \"Zoë\") { id } }"
	quoted         = `"{\n commitment(key: \"Zoë\") { id } }"`
	relayManifest  = "{\r\n  \"abc\": " + quoted + "\r\n}\r\n"
	apolloManifest = `{"format": "apollo-persisted-query-manifest", "version": 1, "operations": [{"id": "abc", "name": "Q", "type": "query", "body": ` + quoted + `}]}`
)

func saved(text string, as encoding.Encoding) string {
	file, _ := as.NewEncoder().String(text)
	return file
}

func TestBothManifestsAreReadHoweverWindowsSavesThem(t *testing.T) {
	for _, manifest := range []string{relayManifest, apolloManifest} {
		for _, as := range []encoding.Encoding{
			unicode.UTF8, unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
			unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		} {
			documents, err := Parse([]byte(saved(manifest, as)))
			if got, _ := documents.ByID("abc"); err != nil || got != query || !documents.Has(sha256.Sum256([]byte(query))) {
				t.Errorf("%v: got %q, %v", as, got, err)
			}
		}
	}
}

func TestAManifestThatCannotBeReadNamesTheCause(t *testing.T) {
	for file, cause := range map[string]string{
		" \n":                    "empty",
		"{}":                     "no operations",
		"[]":                     "JSON object",
		"{\n\"a\": \"{id}\",\n}": "line 2",
		`{"a": "x", "a": "y"}`:   "duplicate",
		`{"a": {"query": "x"}}`:  `"a" is not a query's text`,
		`{"a": null}`:            "no text",
		`{"operations": []}`:     `"format"`,
		saved(relayManifest, charmap.Windows1252):                                   "save it as UTF-8",
		strings.Replace(apolloManifest, `"version": 1`, `"version": 2`, 1):          `"version" must be 1`,
		strings.Replace(apolloManifest, `[{`, `[{"id": "abc", "body": "{a}"},{`, 1): "two different operations",
	} {
		if _, err := Parse([]byte(file)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q gives %v, want %s", file, err, cause)
		}
	}
}
