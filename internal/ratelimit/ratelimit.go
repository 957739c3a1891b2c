// Package ratelimit spreads calls over time, for vendors and for callers alike.
package ratelimit

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"time"
)

// Rate is Count calls in each Per. The zero Rate is no limit.
type Rate struct {
	Count int
	Per   time.Duration
}

// ParseRate reads "140/10s", "300/m" or "off".
func ParseRate(text string) (Rate, error) {
	if strings.EqualFold(text, "off") {
		return Rate{}, nil
	}
	countText, perText, _ := strings.Cut(strings.ReplaceAll(text, " ", ""), "/")
	if perText == "s" || perText == "m" || perText == "h" {
		perText = "1" + perText
	}
	count, countErr := strconv.Atoi(countText)
	per, perErr := time.ParseDuration(perText)
	if countErr != nil || perErr != nil || count < 1 || per <= 0 {
		return Rate{}, errors.New(`must be a rate such as "140/10s", or "off"`)
	}
	return Rate{Count: count, Per: per}, nil
}

// Rule allows Burst calls at once and then one in each Interval. The zero Rule allows everything.
type Rule struct {
	Interval time.Duration
	Burst    int
}

// Paced returns a rule under which no window of length Per holds more than Count calls. The burst
// is small, so that calls do not use up a window early and then stall.
func (r Rate) Paced() Rule {
	if r.Count == 0 {
		return Rule{}
	}
	burst := max(1, r.Count/20)
	return Rule{Interval: r.Per/time.Duration(max(1, r.Count-burst)) + 1, Burst: burst}
}

// Bucket returns a rule that lets the whole Count be used at once, and refills it over Per.
func (r Rate) Bucket() Rule {
	if r.Count == 0 {
		return Rule{}
	}
	return Rule{Interval: r.Per / time.Duration(r.Count), Burst: r.Count}
}

// Limiter enforces rate limits, in this process or shared between replicas.
type Limiter interface {
	// Reserve reserves the next call and returns how long to wait for it. If that is longer than
	// maxWait, it reserves nothing and ok is false.
	Reserve(ctx context.Context, key string, rule Rule, maxWait time.Duration) (wait time.Duration, ok bool)
	// Pause allows no call for the next d.
	Pause(ctx context.Context, key string, d time.Duration)
}
