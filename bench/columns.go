package main

import (
	"math"
	"slices"
	"time"
)

// column is one figure of a table, for every row.
type column struct {
	heading string
	digits  int
	value   func(*row) float64
}

// median is a column of the rounds' medians.
func median(heading string, digits int, of func(result) float64) column {
	return column{heading, digits, func(r *row) float64 { return r.median(of) }}
}

// total is a column of the rounds' sums. It is for failures, which a median would hide.
func total(heading string, of func(result) int) column {
	return column{heading, 0, func(r *row) float64 { return float64(r.total(of)) }}
}

// The columns that several tables have.
var (
	rateColumn      = median("Screens/s", 1, result.rate)
	p50Column       = median("p50 ms", 1, func(r result) float64 { return r.percentile(50) })
	p99Column       = median("p99 ms", 1, func(r result) float64 { return r.percentile(99) })
	failedColumn    = total("Failed", func(r result) int { return r.failed + r.background.failed })
	wrongColumn     = total("Wrong", func(r result) int { return r.wrong + r.background.wrong })
	callsColumn     = median("Vendor calls", 0, func(r result) float64 { return float64(r.calls) })
	callRateColumn  = median("Vendor calls/s", 1, result.callRate)
	throttledColumn = total("Vendor 429s", func(r result) int { return r.throttled })
	cpuColumn       = median("CPU ms/screen", 3, func(r result) float64 { return r.perScreen(milliseconds(r.cpu)) })
)

// contenderColumns compares the contenders' speed and cost.
func contenderColumns(all rows) []column {
	return slices.Concat([]column{rateColumn}, ratioColumns(all), []column{
		p50Column, p99Column, failedColumn, wrongColumn, callsColumn, throttledColumn, cpuColumn,
		median("Harness CPU ms/screen", 3, func(r result) float64 { return r.perScreen(milliseconds(r.harnessCPU)) }),
		median("Peak RSS MB", 0, func(r result) float64 { return r.peakRSS }),
		median("RSS at half", 0, func(r result) float64 { return r.halfRSS }),
		median("RSS at end", 0, func(r result) float64 { return r.endRSS }),
		median("Keys", 0, func(r result) float64 { return float64(r.keys) }),
		median("Response bytes", 0, func(r result) float64 { return r.perScreen(float64(r.bytes)) }),
	})
}

// ratioColumns compares a row with the peers and the baseline, where they ran.
func ratioColumns(all rows) (columns []column) {
	var peerLatencies []float64
	for _, other := range all {
		if name := other.contender.name; name != billinggraph {
			columns = append(columns, column{"Rate × " + name, 2, func(r *row) float64 { return r.rateOver(other) }})
		}
		if other.contender.peer {
			peerLatencies = append(peerLatencies, p50Column.value(other))
		}
	}
	if peerLatencies != nil {
		fastest := slices.Min(peerLatencies)
		columns = append(columns, column{"p50 × faster peer", 2, func(r *row) float64 { return p50Column.value(r) / fastest }})
	}
	return columns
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

func (r result) callRate() float64 {
	return float64(r.calls) / max(r.elapsed, r.background.elapsed).Seconds()
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }
