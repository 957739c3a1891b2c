package check

import (
	"context"
	"errors"
	"slices"
	"strings"

	"billinggraph/graph/model"
	"billinggraph/internal/app"
	"billinggraph/upstream"
	"billinggraph/upstream/zuora"
)

func checkZuora(ctx context.Context, r *report, a *app.App, targets Targets) {
	r.subject = "Zuora"
	if a.Zuora == nil {
		r.notSet(targets.Account, "set ZUORA_BASE_URL and its credentials")
		return
	}
	_, err := a.Zuora.Commitment(ctx, "billinggraph-check-no-such-commitment")
	if !r.verify("the credentials work, and a missing commitment is told from a wrong path", err, zuoraFix(a, err)) {
		return
	}
	prefix, _ := a.Zuora.Paths()
	r.ok("commitments are at %s", prefix)
	r.note("today is %s in %s: set ZUORA_TIME_ZONE if the tenant's time zone is another",
		model.Today(a.Config.ZuoraTimeZone), a.Config.ZuoraTimeZone)
	noteUnreportedPool(r, a.Zuora.Client, "commitments")
	checkInvoices(ctx, r, a, targets.Account)
	noteUnreportedPool(r, a.Zuora.SeparatePool(), "Object Query")
	if targets.Account == "" {
		r.note("give --account to try the balance path and the lists")
		return
	}

	page, err := a.Zuora.Commitments(ctx, targets.Account, "", 1)
	if !r.verify("commitments are listed by account, and counted as they are sent", err, zuoraFix(a, err)) {
		return
	}
	if !r.verify("the account has commitments", unless(page != nil && len(page.Rows) > 0, "there are none"), "check --account, ZUORA_ENTITY_ID and ZUORA_ORG_IDS") {
		return
	}
	c := page.Rows[max(0, slices.IndexFunc(page.Rows, func(c *model.Commitment) bool { return zuora.Fits(c.Term()) }))]
	r.verify("a commitment names its account", unless(c.Owner().Account == targets.Account, "it has none, or spells it differently"),
		"put the number in AUTH_ACCOUNTS_CLAIM exactly as Zuora spells it; if Zuora sends none, only staff can see the commitment")
	_, err = found(a.Zuora.Commitment(ctx, c.VendorID))
	if err == nil && c.Number != nil {
		_, err = found(a.Zuora.Commitment(ctx, *c.Number))
	}
	r.verify("a commitment is read by its id and by its number", err, zuoraFix(a, err))
	_, err = found(a.Zuora.Schedules(ctx, c, 1))
	r.verify("schedules are listed", err, zuoraFix(a, err))
	if periods := checkPeriods(ctx, r, a, c); periods != nil {
		checkByAccount(ctx, r, a, c, targets.Account, periods)
		checkBalance(ctx, r, a, c, periods)
	}
}

func noteUnreportedPool(r *report, pool *upstream.Client, calls string) {
	if !pool.ReportsConcurrency() {
		r.note("Concurrency-Limit-Remaining is not sent for %s, so ZUORA_CONCURRENCY must leave room for your other integrations", calls)
	}
}

func zuoraFix(a *app.App, err error) string {
	switch {
	case errors.Is(err, zuora.ErrNoTokenEndpoint):
		return "set ZUORA_BASE_URL to your tenant's REST host"
	case errors.Is(err, upstream.ErrUnauthorized) && a.Config.Zuora.Token != "":
		return "set ZUORA_TOKEN to a token that has not expired"
	case errors.Is(err, upstream.ErrUnauthorized):
		return "check ZUORA_CLIENT_ID and ZUORA_CLIENT_SECRET, and that they belong to the tenant at ZUORA_BASE_URL"
	case errors.Is(err, upstream.ErrForbidden), errors.Is(err, upstream.ErrBadRequest):
		return "check ZUORA_ENTITY_ID, ZUORA_ORG_IDS and ZUORA_VERSION, and that the API user may read commitments"
	case errors.Is(err, upstream.ErrNoEndpoint):
		return "check ZUORA_BASE_URL, and unset ZUORA_COMMITMENTS_PATH and ZUORA_BALANCE_PATH to have the paths found out"
	case errors.Is(err, upstream.ErrThrottled):
		return "try again later, and lower ZUORA_RATE_LIMIT or ZUORA_CONCURRENCY"
	case errors.Is(err, errLost), err != nil && model.Coded(err).Code == model.UpstreamInvalid:
		return assumption("ZUORA_BASE_URL")
	}
	return "check ZUORA_BASE_URL, and that this machine can reach it"
}

func periodIDs(periods []*model.CommitmentPeriod) []string {
	ids := make([]string, len(periods))
	for i, p := range periods {
		ids[i] = p.VendorID
	}
	return ids
}

func checkPeriods(ctx context.Context, r *report, a *app.App, c *model.Commitment) *model.Page[*model.CommitmentPeriod] {
	page, sameOrder, err := readTwice(func() (*model.Page[*model.CommitmentPeriod], error) { return a.Zuora.Periods(ctx, c, 1) },
		func(p *model.CommitmentPeriod) string { return p.VendorID })
	if !r.verify("periods are listed by commitment, with no dates", err, zuoraFix(a, err)) {
		return nil
	}
	rows, fix := page.Rows, assumption("ZUORA_BASE_URL")
	r.verify("periods come in the same order each time", unless(sameOrder, "two reads differ"), fix)
	r.verify("each period names its commitment",
		unless(!slices.ContainsFunc(rows, func(p *model.CommitmentPeriod) bool { return !p.Names(c) }), "one does not"), fix)
	r.verify("each period lies within its commitment's term",
		unless(!slices.ContainsFunc(rows, func(p *model.CommitmentPeriod) bool { return c.Term().Cover(p.Days()) != c.Term() }), "one does not"), fix)
	r.verify("a period's end date is its last day", unless(!shareADay(rows), "one period starts on the day that another ends"), fix)
	sameCurrency := !slices.ContainsFunc(rows, func(p *model.CommitmentPeriod) bool {
		return p.Amount != nil && c.CurrencyCode != nil && p.Under(c).Amount.Currency != *c.CurrencyCode
	})
	r.verify("each period has its commitment's currency", unless(sameCurrency, "one has another"), fix)
	if page.Whole() {
		_, err := a.Zuora.Periods(ctx, c, 2)
		r.verify("a page past the end of a list is empty", err, fix)
	}
	if page.Total == nil {
		r.note("the total of a long list cannot be trusted, so totalCount may be null")
	}
	return page
}

// shareADay reports whether a period that is not canceled ends on the day that another starts.
func shareADay(periods []*model.CommitmentPeriod) bool {
	periods = slices.DeleteFunc(slices.Clone(periods), func(p *model.CommitmentPeriod) bool { return p.Canceled() || !p.Days().Closed() })
	return slices.ContainsFunc(periods, func(a *model.CommitmentPeriod) bool {
		return slices.ContainsFunc(periods, func(b *model.CommitmentPeriod) bool { return a != b && *a.EndDate == *b.StartDate })
	})
}

func checkByAccount(
	ctx context.Context, r *report, a *app.App, c *model.Commitment, account string,
	own *model.Page[*model.CommitmentPeriod],
) {
	if !zuora.Fits(c.Term()) {
		r.note("periods by account were not tried: no commitment has a term of five years or less")
		return
	}
	const maxPages = 10
	var listed []*model.CommitmentPeriod
	for number, more := 1, true; more; number++ {
		page, err := a.Zuora.AccountPeriods(ctx, account, c.Term(), number)
		switch {
		case errors.Is(err, zuora.ErrNoPeriodsByAccount) && !errors.Is(err, upstream.ErrDown):
			r.note("periods are not listed by account, so they cost a call for each commitment")
			return
		case err != nil:
			r.verify("periods are listed by account", err, zuoraFix(a, err))
			return
		case number > maxPages:
			r.note("periods by account were not compared: the account has too many; try a smaller one")
			return
		}
		if more = page != nil && len(page.Rows) == model.PageSize; page != nil {
			listed = append(listed, page.Rows...)
		}
	}
	listed = slices.DeleteFunc(listed, func(p *model.CommitmentPeriod) bool { return !p.Names(c) })
	listed = listed[:min(len(listed), model.PageSize)]
	r.verify("periods by account are the commitment's own periods, in the same order",
		unless(slices.Equal(periodIDs(listed), periodIDs(own.Rows)), "the two lists differ"), assumption("ZUORA_BASE_URL"))
}

func checkBalance(ctx context.Context, r *report, a *app.App, c *model.Commitment, periods *model.Page[*model.CommitmentPeriod]) {
	balances, err := found(a.Zuora.Balances(ctx, c, 1))
	fix := zuoraFix(a, err)
	if errors.Is(err, upstream.ErrBadRequest) {
		fix = "check ZUORA_BALANCE_PATH; a tenant that skips commitment evaluation has no balances, and only those fields will fail"
	}
	if !r.verify("the balance can be read", err, fix) {
		return
	}
	_, name := a.Zuora.Paths()
	r.ok("the balance is at /{id}/%s", name)
	if slices.ContainsFunc(balances.Rows, func(b *model.CommitmentBalance) bool {
		return b.Balance != nil && strings.HasPrefix(string(b.Balance.Value), "-")
	}) {
		r.note("an overspent balance is negative on this tenant")
	}
	if ids := periodIDs(periods.Rows); periods.Whole() {
		stray := slices.ContainsFunc(balances.Rows, func(b *model.CommitmentBalance) bool { return !slices.Contains(ids, b.VendorID) })
		if r.verify("each balance has the id of its period", unless(!stray, "one does not"), assumption("ZUORA_BASE_URL")) {
			r.verify("each period that has begun and is not canceled has a balance",
				unless(!lacksBalance(periods.Rows, balances.Rows, model.Today(a.Config.ZuoraTimeZone)), "one has none"), assumption("ZUORA_BASE_URL"))
		}
	}
}

// lacksBalance reports whether a period that may have spend has no balance, so that totals would leave it out.
func lacksBalance(periods []*model.CommitmentPeriod, balances []*model.CommitmentBalance, today model.Date) bool {
	return slices.ContainsFunc(periods, func(p *model.CommitmentPeriod) bool {
		return !p.Canceled() && p.StartDate != nil && *p.StartDate < today &&
			!slices.ContainsFunc(balances, func(b *model.CommitmentBalance) bool { return b.VendorID == p.VendorID })
	})
}
