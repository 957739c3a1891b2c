package model

import "io"

// JSON is the text of a valid JSON value. It stays text so that no number in it meets a float.
type JSON string

// MarshalGQL writes the value as it is.
func (j JSON) MarshalGQL(w io.Writer) { _, _ = io.WriteString(w, string(j)) }

// UnmarshalGQL refuses: no argument has this type.
func (*JSON) UnmarshalGQL(any) error { return outputOnly("JSON") }
