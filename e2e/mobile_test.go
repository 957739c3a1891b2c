package e2e

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
)

// readAsMobileClients checks a response in the format deferSpec=20220824 against the strictest rules found
// in the source of Apollo iOS (MultipartResponseDeferParser, DataDict.merging) and of Apollo Kotlin
// (MultipartReader, DeferredJsonMerger). It returns the merged data. w.parts calls it on every such response.
func readAsMobileClients(body string) (merged any, _ error) {
	chunks := strings.Split(body, "---") // iOS splits at the boundary wherever it stands
	if len(chunks) < 3 || chunks[0] != "\r\n" || chunks[len(chunks)-1] != "--" {
		return nil, errors.New("the body must start with a boundary and end with the closing one")
	}
	chunks = chunks[1 : len(chunks)-1]
	for i, chunk := range chunks {
		var part struct {
			Data, Errors json.RawMessage
			HasNext      *bool
			Incremental  []mobileIncrement
		}
		lines := strings.Split(chunk, "\r\n\r\n")
		switch {
		case len(lines) != 2 || lines[0] != "\r\ncontent-type: application/json" || json.Unmarshal([]byte(lines[1]), &part) != nil:
			return nil, fmt.Errorf("part %d must be a plain content-type line, a blank line and JSON", i)
		case part.HasNext == nil || *part.HasNext != (i < len(chunks)-1):
			return nil, fmt.Errorf("part %d must have hasNext, false only in the last", i)
		case i == 0 && json.Unmarshal(part.Data, &merged) != nil:
			return nil, errors.New("the first part must have data")
		case i > 0 && (part.Incremental == nil || part.Errors != nil):
			return nil, fmt.Errorf("part %d must have incremental, with any errors inside it", i)
		}
		for _, increment := range part.Incremental {
			if err := increment.mergeInto(merged); err != nil {
				return nil, fmt.Errorf("part %d at %v: %w", i, increment.Path, err)
			}
		}
	}
	return merged, nil
}

type mobileIncrement struct {
	Path   []any
	Data   map[string]any
	Errors []json.RawMessage
}

func (m mobileIncrement) mergeInto(node any) error {
	for _, step := range m.Path {
		object, _ := node.(map[string]any)
		list, _ := node.([]any)
		if node = object[fmt.Sprint(step)]; list != nil {
			node = list[int(step.(float64))]
		}
	}
	target, ok := node.(map[string]any)
	switch {
	case m.Path == nil || !ok:
		return errors.New("the path must lead to an object that was sent")
	case m.Data == nil && m.Errors == nil:
		return errors.New("an increment without data must have errors")
	}
	return mergeObjects(target, m.Data)
}

func mergeObjects(target, source map[string]any) error {
	for key, value := range source {
		old, wasSent := target[key]
		oldObject, wasObject := old.(map[string]any)
		newObject, isObject := value.(map[string]any)
		switch {
		case wasObject && isObject:
			if err := mergeObjects(oldObject, newObject); err != nil {
				return err
			}
		case wasSent && (old == nil) != (value == nil):
			return fmt.Errorf("%s must not change from or to null", key)
		default:
			target[key] = value
		}
	}
	return nil
}

func TestMobileClientsCanReadEveryPart(t *testing.T) {
	w := start(t)
	w.commitments("acme", 2, 1)
	w.commitmentWith(`"amount":5,"name":"A ----- B","customFields":{` + "\r\n\r\n" + `"rule":"---"}`) // with no currency, the amount fails
	const named = `{"commitment":{"customFields":{"rule":"---"},"name":"A ----- B"}}`
	for query, want := range map[string]string{
		`{commitment(key:"missing"){id ...@defer(label:"a"){name}}}`:                               `{"commitment":null}`,
		`{commitments(accountNumber:"nobody"){nodes{id ...@defer(label:"a"){name}}}}`:              `{"commitments":{"nodes":[]}}`,
		`{commitments(accountNumber:"acme"){nodes{...@defer(label:"a"){number}}}}`:                 `{"commitments":{"nodes":[{"number":"acme-0"},{"number":"acme-1"}]}}`,
		`{commitment(key:"C"){customFields ...@defer(label:"a"){name}}}`:                           named,
		`{commitment(key:"C"){name ...@defer(label:"a"){customFields}}}`:                           named,
		`{commitment(key:"C"){...@defer(label:"a"){totalAmount{amount}}}}`:                         `{"commitment":{"totalAmount":null}}`,
		`{commitment(key:"C"){totalAmount{__typename ...@defer(label:"a"){amount}}}}`:              `{"commitment":{"totalAmount":{"__typename":"Money"}}}`,
		`{commitment(key:"C"){totalAmount{__typename} ...@defer(label:"a"){totalAmount{amount}}}}`: `{"commitment":{"totalAmount":{"__typename":"Money"}}}`,
		`{commitment(key:"C"){totalAmount{amount} ...@defer(label:"a"){totalAmount{__typename}}}}`: `{"commitment":{"totalAmount":null}}`,
	} {
		a := w.query(query, mobile)
		if merged, err := readAsMobileClients(a.body); err != nil || toJSON(merged) != want {
			t.Errorf("%s\ngives %s, %v from %q", query, toJSON(merged), err, a.body)
		}
		if strings.Count(a.body, `"label":"a"`) != strings.Count(a.body, `"path"`)-strings.Count(a.body, `"message"`) {
			t.Errorf("%s: iOS needs the label on each increment of %q", query, a.body)
		}
		if failing := strings.Contains(query, "{amount}"); strings.Contains(a.body, "UPSTREAM_INVALID") != failing {
			t.Errorf("%s has the wrong errors in %q", query, a.body)
		}
	}
}
