package loaders

import (
	"context"
	"sync"

	"github.com/99designs/gqlgen/graphql"

	"billinggraph/graph/model"
	"billinggraph/internal/lookahead"
	"billinggraph/upstream/zuora"
)

// maxPrefetchKeys bounds the commitments whose lists one operation prefetches. If they prove missing or
// someone else's, those calls are wasted.
const maxPrefetchKeys = 10

// prefetches records the keys by which one request has prefetched commitments' lists.
type prefetches struct {
	mu   sync.Mutex
	keys map[string]bool   // false for a commitment that was loaded already, and needed no prefetch
	byID map[string]string // the key that a commitment's id was prefetched by
}

func (z *zuoraLoaders) prefetches(ctx context.Context) *prefetches {
	return perRequest(ctx, z, func(*Operation) *prefetches {
		return &prefetches{keys: map[string]bool{}, byID: map[string]string{}}
	})
}

// allow decides once for each key whether to prefetch by it, so that all aliases of a commitment agree.
func (p *prefetches) allow(key string, isLoaded func() bool) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if _, decided := p.keys[key]; !decided && len(p.keys) < maxPrefetchKeys {
		p.keys[key] = !isLoaded()
	}
	return p.keys[key]
}

// resolve notes which commitment a key has turned out to name.
func (p *prefetches) resolve(key string, c *model.Commitment) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.keys[key] {
		p.byID[c.VendorID] = key
	}
}

// keyOf returns the key by which c's lists were prefetched, or "".
func (p *prefetches) keyOf(c *model.Commitment) string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.byID[c.VendorID]
}

// pagesNeeded is the pages that a selection on a commitment will read first.
type pagesNeeded struct{ periods, schedules, balances []int }

// pagesFor returns the pages that the fields selected on a commitment are sure to read. c is nil if the
// commitment is not loaded yet. id may be a commitment number; a list with a cursor is then left out, because
// cursors are checked against the real id.
func (l *Loaders) pagesFor(selected lookahead.Selection, id string, c *model.Commitment) (need pagesNeeded) {
	parseDate := func(v any) (model.Date, error) { text, err := graphql.UnmarshalString(v); return model.Date(text), err }
	var periodRows lookahead.Selection // the selections on periods that will have a row
	today := model.Today(l.zuoraTimeZone)
	runsToday := runsOn(c, model.DateRange{Start: today, End: today})
	if current := selected.Get("Commitment", "currentPeriod"); len(current) > 0 {
		need.periods = []int{1}
		if runsToday {
			periodRows = current
		}
	}
	for _, field := range selected.Get("Commitment", "periods") {
		args := field.Arguments()
		days := model.NewDateRange(lookahead.Parse(args["startDate"], parseDate), lookahead.Parse(args["endDate"], parseDate))
		estimate, ok := field.Paging().Estimate(rowsName(periodsNoun(days), id))
		if !ok || !days.Overlaps(days) { // a range that ends before it starts is refused
			continue
		}
		need.periods = append(need.periods, estimate.Page)
		hasCursor := field.Paging().Resumes(rowsName(periodsNoun(days), id)) // no row may lie beyond it
		if estimate.Size > 0 && !hasCursor && (days == model.DateRange{} || runsOn(c, days)) {
			periodRows = append(periodRows, lookahead.Selection{field}.Rows("CommitmentPeriod")...)
		}
	}
	need.schedules = pagesOf(selected.Get("Commitment", "schedules"), rowsName("schedules", id))
	need.balances = pagesOf(selected.Get("Commitment", "balance"), rowsName("balances", id))
	if len(selected.Get("Commitment", "balanceOn"))+len(periodRows.Get("CommitmentPeriod", "balance")) > 0 {
		need.balances = append(need.balances, 1)
	}
	totals := selected.Get("Commitment", "totals")
	hasSum := func(names ...string) bool { return len(totals.Get("CommitmentTotals", names...)) > 0 }
	if hasSum("trueUpAmount", "expiredAmount", "remaining") {
		need.periods = append(need.periods, 1)
	}
	if hasSum("totalSpend", "overage") && (c == nil || !c.StartsAfter(today)) || hasSum("remaining") && runsToday {
		need.balances = append(need.balances, 1)
	}
	return need
}

// runsOn reports whether c is known to be in force on one of these days, and so to have a period there.
func runsOn(c *model.Commitment, days model.DateRange) bool {
	return c != nil && c.Term().Closed() && c.Term().Overlaps(days) && c.CancellationEffectiveDate == nil && c.Status != nil &&
		(*c.Status == model.CommitmentStatusActive || *c.Status == model.CommitmentStatusActiveWithDrawdown)
}

func pagesOf(connections lookahead.Selection, listName string) (pages []int) {
	for _, field := range connections {
		if estimate, ok := field.Paging().Estimate(listName); ok {
			pages = append(pages, estimate.Page)
		}
	}
	return pages
}

func startPages[V any](ctx context.Context, l *loader[rowsKey, V], key string, pages []int) {
	for _, page := range pages {
		l.start(ctx, rowsKey{key, page})
	}
}

// PrefetchCommitment starts to read the record that the field in ctx will return, and the lists selected
// below it. kind is that record's type: a commitment or a row of one. key is the commitment's id or number.
func (l *Loaders) PrefetchCommitment(ctx context.Context, kind model.Kind, key string) {
	z := l.zuora
	if z == nil || !zuora.ValidKey(key) {
		return
	}
	if !z.prefetches(ctx).allow(key, func() bool { return z.commitment.has(ctx, commitmentKey(key)) }) {
		return
	}
	z.commitment.start(ctx, commitmentKey(key))
	var need pagesNeeded
	switch field := lookAhead(ctx); kind {
	case model.KindCommitmentPeriod:
		need.periods = []int{1}
		if len(field.Get("CommitmentPeriod", "balance")) > 0 {
			need.balances = []int{1}
		}
	case model.KindCommitmentSchedule:
		need.schedules = []int{1}
	case model.KindCommitmentBalance:
		need.balances = []int{1}
	default:
		need = l.pagesFor(field, key, nil)
	}
	startPages(ctx, z.periods, key, need.periods)
	startPages(ctx, z.schedules, key, need.schedules)
	if zuora.LooksLikeID(key) { // Zuora takes no number here
		startPages(ctx, z.balances, key, need.balances)
	}
}

// PrefetchBelow starts to read what is selected below commitments that the caller may see: their
// periods as one batch, and their balances, which may be selected below the periods. The field in ctx
// is one commitment, or a connection of them.
func (l *Loaders) PrefetchBelow(ctx context.Context, commitments ...*model.Commitment) {
	selected := lookAhead(ctx)
	if rows := selected.Rows("Commitment"); len(rows) > 0 {
		selected = rows
	}
	var needPeriods []*model.Commitment
	for _, c := range commitments {
		need := l.pagesFor(selected, c.VendorID, c)
		if need.periods != nil {
			needPeriods = append(needPeriods, c)
		}
		startPages(ctx, l.zuora.balances, c.VendorID, need.balances)
	}
	if len(needPeriods) > 1 {
		l.zuora.startPeriods(ctx, needPeriods)
	}
}
