package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// row is a contender's rounds in one scenario.
type row struct {
	contender
	results []result
}

type rows []*row

func (all rows) find(name string) *row {
	if i := slices.IndexFunc(all, func(r *row) bool { return r.name == name }); i >= 0 {
		return all[i]
	}
	return nil
}

func (r *row) median(of func(result) float64) float64 {
	values := make([]float64, len(r.results))
	for i, result := range r.results {
		values[i] = of(result)
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

// total sums the rounds. It is for failures, which a median would hide.
func (r *row) total(of func(result) int) (sum float64) {
	for _, result := range r.results {
		sum += float64(of(result))
	}
	return sum
}

func (s stats) rate() float64 { return float64(len(s.latencies)) / s.elapsed.Seconds() }

func (s stats) perScreen(amount float64) float64 { return amount / float64(len(s.latencies)) }

// percentile is in milliseconds, by nearest rank.
func (s stats) percentile(p int) float64 {
	if len(s.latencies) == 0 {
		return math.NaN()
	}
	return milliseconds(s.latencies[(len(s.latencies)*p-1)/100])
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

type cell struct {
	heading string
	digits  int
	value   float64
}

func (r *row) p50() float64 { return r.median(func(r result) float64 { return r.percentile(50) }) }

// ratios compares a row with the peers and the baseline, where they ran.
func (all rows) ratios(r *row) (cells []cell) {
	var peerLatencies []float64
	for _, other := range all {
		if other.name != billinggraph {
			cells = append(cells, cell{"Rate × " + other.name, 2, r.median(result.rate) / other.median(result.rate)})
		}
		if other.peer {
			peerLatencies = append(peerLatencies, other.p50())
		}
	}
	if peerLatencies != nil {
		cells = append(cells, cell{"p50 × faster peer", 2, r.p50() / slices.Min(peerLatencies)})
	}
	return cells
}

func (all rows) cells(r *row) []cell {
	return slices.Insert(r.figures(), 1, all.ratios(r)...)
}

func (r *row) figures() []cell {
	return []cell{
		{"Screens/s", 0, r.median(result.rate)},
		{"p50 ms", 1, r.p50()},
		{"p99 ms", 1, r.median(func(r result) float64 { return r.percentile(99) })},
		{"Failed", 0, r.total(func(r result) int { return r.failed })},
		{"Wrong", 0, r.total(func(r result) int { return r.wrong })},
		{"Vendor calls", 0, r.median(func(r result) float64 { return float64(r.calls) })},
		{"Vendor 429s", 0, r.total(func(r result) int { return r.throttled })},
		{"CPU ms/screen", 3, r.median(func(r result) float64 { return r.perScreen(milliseconds(r.cpu)) })},
		{"Harness CPU ms/screen", 3, r.median(func(r result) float64 { return r.perScreen(milliseconds(r.harnessCPU)) })},
		{"Peak RSS MB", 0, r.median(func(r result) float64 { return r.peakRSS })},
		{"RSS at half", 0, r.median(func(r result) float64 { return r.halfRSS })},
		{"RSS at end", 0, r.median(func(r result) float64 { return r.endRSS })},
		{"Keys", 0, r.median(func(r result) float64 { return float64(r.keys) })},
		{"Response bytes", 0, r.median(func(r result) float64 { return r.perScreen(float64(r.bytes)) })},
	}
}

func (c cell) String() string {
	if math.IsNaN(c.value) || math.IsInf(c.value, 0) {
		return "-"
	}
	return strconv.FormatFloat(c.value, 'f', c.digits, 64)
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
	head, rule := "| Server |", "|---|"
	for _, c := range all.cells(all[0]) {
		head, rule = head+" "+c.heading+" |", rule+"--:|"
	}
	lines := []string{
		"", "### " + s.title, "",
		fmt.Sprintf("%d clients for %s; %s. Rates and latencies count right responses only.", s.clients, s.duration, rounds),
		"", head, rule,
	}
	for _, r := range all {
		line := "| " + r.name + " |"
		for _, c := range all.cells(r) {
			line += " " + c.String() + " |"
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n") + "\n"
}
