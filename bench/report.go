package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// row is a contender's rounds in one variant of a scenario.
type row struct {
	scenario  // with the variant's changes
	variant   string
	contender contender
	results   []result
}

type rows []*row

func (r *row) label() string { return strings.TrimSuffix(r.contender.name+", "+r.variant, ", ") }

func (r *row) median(of func(result) float64) float64 {
	values := make([]float64, len(r.results))
	for i, result := range r.results {
		values[i] = of(result)
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

func (r *row) total(of func(result) int) (sum int) {
	for _, result := range r.results {
		sum += of(result)
	}
	return sum
}

func (r *row) rateOver(other *row) float64 { return r.median(result.rate) / other.median(result.rate) }

func (c column) format(r *row) string {
	value := c.value(r)
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return "-"
	}
	return strconv.FormatFloat(value, 'f', c.digits, 64)
}

// table is a scenario's section of the report.
func table(s scenario, all rows) string {
	if len(all) == 0 {
		return ""
	}
	rounds := "one round"
	if n := len(all[0].results); n > 1 {
		rounds = fmt.Sprintf("the median of %d rounds, with failures, wrong responses and 429s summed", n)
	}
	columns := s.columns(all)
	head, rule := "| Server |", "|---|"
	for _, c := range columns {
		head, rule = head+" "+c.heading+" |", rule+"--:|"
	}
	lines := []string{
		"", "### " + s.title, "",
		fmt.Sprintf("%s; %s. Rates and latencies count right responses only.", describeLoad(s), rounds),
		"", head, rule,
	}
	for _, r := range all {
		line := "| " + r.label() + " |"
		for _, c := range columns {
			line += " " + c.format(r) + " |"
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n") + "\n"
}

func describeLoad(s scenario) string {
	switch {
	case s.duration == 0:
		return "One request"
	case s.clients == 0:
		return fmt.Sprintf("An open loop for %s", s.duration)
	}
	return fmt.Sprintf("%d clients for %s", s.clients, s.duration)
}
