package model

import (
	"fmt"
	"io"
	"time"
)

// Date is a calendar day as YYYY-MM-DD, so dates compare as their text does.
type Date string

// ParseDate accepts only a real day written as YYYY-MM-DD.
func ParseDate(text string) (Date, error) {
	if _, err := time.Parse(time.DateOnly, text); err != nil {
		return "", fmt.Errorf("%.40q is not a day written as YYYY-MM-DD", text)
	}
	return Date(text), nil
}

// DateOf returns the day that holds t in UTC.
func DateOf(t time.Time) Date { return Date(t.UTC().Format(time.DateOnly)) }

// Today returns the current day in a time zone, which for some hours of each day is not UTC's.
func Today(zone *time.Location) Date { return Date(time.Now().In(zone).Format(time.DateOnly)) }

// MarshalGQL writes the day.
func (d Date) MarshalGQL(w io.Writer) { writeString(w, string(d)) }

// UnmarshalGQL reads an argument.
func (d *Date) UnmarshalGQL(v any) error {
	text, _ := v.(string)
	day, err := ParseDate(text)
	if err != nil {
		return Errorf(BadUserInput, `must be a real date in a string such as "2026-01-31"`)
	}
	*d = day
	return nil
}

// DateRange is the days from Start to End, both included. An empty end is open.
type DateRange struct {
	Start, End Date
}

// NewDateRange returns the range between two optional days.
func NewDateRange(start, end *Date) DateRange {
	var r DateRange
	if start != nil {
		r.Start = *start
	}
	if end != nil {
		r.End = *end
	}
	return r
}

// Closed reports whether both ends are known.
func (r DateRange) Closed() bool { return r.Start != "" && r.End != "" }

// Overlaps reports whether the ranges share a day.
func (r DateRange) Overlaps(o DateRange) bool {
	return (r.End == "" || o.Start <= r.End) && (o.End == "" || r.Start <= o.End)
}

// Cover returns the smallest range that holds both.
func (r DateRange) Cover(o DateRange) DateRange {
	cover := DateRange{Start: min(r.Start, o.Start)}
	if r.End != "" && o.End != "" {
		cover.End = max(r.End, o.End)
	}
	return cover
}

// DateTime is an instant in Unix seconds.
type DateTime int64

// ParseDateTime accepts the instants that RFC 3339 can write.
func ParseDateTime(seconds int64) (DateTime, error) {
	const year1, year10000 = -62135596800, 253402300800
	if seconds < year1 || seconds >= year10000 {
		return 0, fmt.Errorf("%d is not a time in Unix seconds", seconds)
	}
	return DateTime(seconds), nil
}

// MarshalGQL writes the instant in UTC.
func (t DateTime) MarshalGQL(w io.Writer) {
	writeString(w, time.Unix(int64(t), 0).UTC().Format(time.RFC3339))
}

// UnmarshalGQL refuses: no argument has this type.
func (*DateTime) UnmarshalGQL(any) error { return outputOnly("DateTime") }
