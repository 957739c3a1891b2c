// Package trusted reads a manifest of trusted documents. Callers who are not staff may run only those documents.
package trusted

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"iter"
	"maps"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Documents is a manifest. A nil one holds nothing.
type Documents struct {
	byID   map[string]string
	byHash map[string]string
}

// ByID returns the document with this id in the manifest, or with this SHA-256.
func (d *Documents) ByID(id string) (string, bool) {
	if d == nil {
		return "", false
	}
	if query, ok := d.byID[id]; ok {
		return query, true
	}
	query, ok := d.byHash[strings.ToLower(id)]
	return query, ok
}

// Has reports whether a document with this SHA-256 is in the manifest.
func (d *Documents) Has(hash [sha256.Size]byte) bool {
	_, ok := d.byHash[hex.EncodeToString(hash[:])]
	return ok
}

// All yields each id with its document.
func (d *Documents) All() iter.Seq2[string, string] { return maps.All(d.byID) }

// Parse reads an Apollo or a Relay manifest, in UTF-8 or UTF-16.
func Parse(file []byte) (*Documents, error) {
	text, err := toUTF8(file)
	if err != nil {
		return nil, err
	}
	var top map[string]jsontext.Value
	if err := json.Unmarshal(text, &top); err != nil {
		return nil, explain(text, err)
	}
	read := relay
	if top["operations"] != nil || top["format"] != nil {
		read = apollo
	}
	byID, err := read(top)
	if err != nil {
		return nil, err
	}
	if len(byID) == 0 {
		return nil, errors.New("it holds no operations, so no customer could run anything")
	}
	d := &Documents{byID: byID, byHash: map[string]string{}}
	for id, query := range byID {
		if id == "" || strings.TrimSpace(query) == "" {
			return nil, fmt.Errorf("the operation with the id %q has no id or no text", id)
		}
		hash := sha256.Sum256([]byte(query))
		d.byHash[hex.EncodeToString(hash[:])] = query
	}
	return d, nil
}

func toUTF8(file []byte) ([]byte, error) {
	// JSON starts with an ASCII character, so a zero byte there means UTF-16 with no byte order mark.
	fallback := encoding.Nop
	switch {
	case len(file) >= 2 && file[0] == 0:
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case len(file) >= 2 && file[1] == 0:
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(fallback.NewDecoder()), file)
	switch {
	case err != nil || !utf8.Valid(text) || bytes.IndexByte(text, 0) >= 0:
		return nil, errors.New("it is neither UTF-8 nor UTF-16; save it as UTF-8")
	case len(bytes.TrimSpace(text)) == 0:
		return nil, errors.New("it is empty")
	}
	return text, nil
}

func explain(text []byte, err error) error {
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		line := 1 + bytes.Count(text[:min(int(syntax.ByteOffset), len(text))], []byte("\n"))
		return fmt.Errorf("line %d is not valid JSON: %w", line, syntax.Err)
	}
	return errors.New("it must be a JSON object: an Apollo manifest, or Relay's map of ids to queries")
}

func relay(top map[string]jsontext.Value) (map[string]string, error) {
	byID := map[string]string{}
	for id, value := range top {
		var query string
		if json.Unmarshal(value, &query) != nil {
			return nil, fmt.Errorf(`it has no "operations" as Apollo's manifests do, and %q is not a query's text as in Relay's`, id)
		}
		byID[id] = query
	}
	return byID, nil
}

func apollo(top map[string]jsontext.Value) (map[string]string, error) {
	var format string
	if json.Unmarshal(top["format"], &format) != nil || format != "apollo-persisted-query-manifest" {
		return nil, errors.New(`its "format" must be "apollo-persisted-query-manifest"`)
	}
	if version := string(top["version"]); version != "1" {
		return nil, fmt.Errorf(`its "version" must be 1, not %q`, version)
	}
	var operations []struct {
		ID   string `json:"id"`
		Body string `json:"body"`
	}
	if json.Unmarshal(top["operations"], &operations) != nil {
		return nil, errors.New(`its "operations" must be a list of objects, each with an "id" and a "body"`)
	}
	byID := map[string]string{}
	for _, operation := range operations {
		if body, seen := byID[operation.ID]; seen && body != operation.Body {
			return nil, fmt.Errorf("two different operations have the id %q", operation.ID)
		}
		byID[operation.ID] = operation.Body
	}
	return byID, nil
}
